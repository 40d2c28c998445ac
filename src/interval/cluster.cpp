// The covariance from the sums of the rows' scores by cluster, one way or two (Cameron, Gelbach and Miller 2011).
#include <Eigen/Eigenvalues>

#include "core/names.hpp"
#include "interval/symmetric.hpp"
#include "linalg/products.hpp"

namespace bml {
namespace {

Matrix products_of_cluster_sums(const RowInfluence& rows, const ClusterDesign::Way& way) {
  const Eigen::Index width = rows.transform.cols();
  return sum_by_chunks(way.clusters.size(), width, [&](Chunk chunk) {
    Matrix sums = Matrix::Zero(width, chunk.end - chunk.begin);
    Vector score(width);
    for (std::size_t cluster = chunk.begin; cluster < chunk.end; ++cluster) {
      for (const Unit unit : way.clusters[cluster]) {
        rows.write_score(unit, score.data());
        sums.col(cluster - chunk.begin) += score;
      }
    }
    return outer_square(sums);
  });
}

// Two ways can give some combination of the coefficients a negative variance. As in fixest, that is raised to 0.
void drop_negative_directions(Eigen::Ref<Matrix> covariance, const IntervalTask& task) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(covariance);
  const Matrix& axes = solver.eigenvectors();
  const Matrix added = axes * (-solver.eigenvalues()).cwiseMax(0).asDiagonal() * axes.transpose();
  if (!(added.diagonal().array() > 1e-8 * covariance.diagonal().array()).any()) return;
  covariance += added;
  task.warnings.push_back({"repaired_covariance",
                           "The two-way covariance of " + name(task.method) +
                               " had negative eigenvalues, which were set to 0, so its standard errors depend on the "
                               "terms' units. Cluster one way, or report the headline."});
}

Intervals build_cluster(const IntervalTask& task) {
  const RowInfluence rows = task.influence.by_row();
  const ClusterDesign& design = task.influence.clusters();
  Matrix products = Matrix::Zero(rows.transform.cols(), rows.transform.cols());
  for (const ClusterDesign::Way& way : design.ways) products += way.sign * products_of_cluster_sums(rows, way);
  Matrix covariance = design.correction * rows.transform * products * rows.transform.transpose();
  const auto k = std::ranges::count(task.terms, Term::Kind::coefficient, &Term::kind);
  if (design.ways.size() > 1 && covariance.allFinite()) drop_negative_directions(covariance.topLeftCorner(k, k), task);
  return symmetric_intervals(task, covariance, {.residual_df = design.count - 1});
}

}  // namespace

IntervalSpec cluster_interval() { return {.build = build_cluster, .source = VarianceSource::rows}; }

}  // namespace bml
