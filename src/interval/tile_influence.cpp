#include "interval/tile_influence.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "interval/jackknife.hpp"
#include "model/profile.hpp"

namespace bml {
namespace {

// Of z = (x, y) in the basis.
Matrix tile_means(const Evidence& evidence) {
  const BlockSums& units = evidence.unit_moments(Partition::tiles);
  Matrix means(units.blocks.size(), evidence.basis().columns() + 1);
  for (std::size_t tile = 0; tile < units.blocks.size(); ++tile)
    means.row(tile) = Moments::of(*units.blocks[tile]).totals() / (2 * units.blocks[tile]->pairs());
  return means;
}

// A_t = (S + wD)xx^-1 sum(x1 + x2), with w = (1 + c) / (1 - c).
Matrix tile_shifts(const BlockSums& moments, const Basis& basis, double correlation) {
  const std::size_t k = basis.columns();
  Matrix totals(moments.blocks.size(), k);
  for (std::size_t tile = 0; tile < moments.blocks.size(); ++tile)
    totals.row(tile) = Moments::of(*moments.blocks[tile]).totals().head(k);
  const Matrix root = Profile(Moments::of(*moments.total)).inverse_root((1 + correlation) / (1 - correlation));
  return (totals * root) * (basis.transform() * root).transpose();
}

TileInfluence measure_influence(const Evidence& evidence, Estimator estimator) {
  const Basis& basis = evidence.basis();
  const std::size_t k = basis.columns();
  const Resampling resampling = resampling_of(evidence, estimator, Partition::tiles);
  const Vector& estimate = fit_of(evidence, estimator).estimate;
  const std::vector<Term> terms = terms_of(estimator, evidence.plan().options().family, basis.names());
  Jackknife refits(resampling, evidence.lost_terms(Partition::tiles));

  TileInfluence influence{std::move(refits.replicates), std::move(refits.status)};
  for (std::size_t term = 0; term < terms.size(); ++term) {
    const double center = to_scale(estimate[term], terms[term].scale);
    for (double& value : influence.deletions.col(term)) value = center - to_scale(value, terms[term].scale);
    if (influence.status[term] == Status::ok && !influence.deletions.col(term).allFinite())
      influence.status[term] = Status::refit_failed;
  }
  influence.shifts = Matrix::Zero(influence.deletions.rows(), terms.size());
  influence.shifts.leftCols(k) =
      tile_shifts(resampling.sums, basis, resampling.correlation_term ? estimate[*resampling.correlation_term] : 0);
  influence.residuals = basis.response_scale() * (tile_means(evidence) * basis.residual_weights(estimate.head(k)));
  // Effects absorbed within tiles leave only rounding.
  const double residual_sd = basis.response_scale() / std::sqrt(static_cast<double>(basis.rows().size()));
  if (influence.residuals.cwiseAbs().maxCoeff() < 1e-8 * residual_sd) influence.residuals.setZero();
  return influence;
}

Matrix leading_trends(const Evidence& evidence) {
  const std::size_t k = evidence.basis().columns();
  Matrix means = tile_means(evidence);
  // The last column becomes what X leaves of the constant, at length 1, so that all columns are orthonormal over units.
  const Vector totals = Moments::of(*evidence.unit_moments(Partition::tiles).total).totals().head(k);
  const auto units = static_cast<double>(evidence.basis().rows().size());
  const double left = units - totals.squaredNorm();
  means.col(k) = (1 - (means.leftCols(k) * totals).array()) * (left > 1e-8 * units ? 1 / std::sqrt(left) : 0);

  const bool is_tall = means.rows() > means.cols();
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(is_tall ? Matrix(means.transpose() * means)
                                                             : Matrix(means * means.transpose()));
  const Vector& squares = solver.eigenvalues();
  const Eigen::Index kept = std::min(means.rows() / 2, (squares.array() > 1e-12 * squares.maxCoeff()).count());
  Matrix trends = solver.eigenvectors().rightCols(kept);
  if (is_tall) trends = means * trends;
  return trends.colwise().normalized();
}

}  // namespace

const TileModels& tile_models_of(const Plan& plan) {
  return plan.once([&] { return TileModels(plan.tiles().centroids, plan.tiles().spreads); });
}

const TileInfluence& tile_influence_of(const Evidence& evidence, Estimator estimator) {
  const Estimator resampled = resampled_as(estimator);
  return evidence.once([&] { return measure_influence(evidence, resampled); }, static_cast<std::size_t>(resampled));
}

const Matrix& tile_trends_of(const Evidence& evidence) {
  return evidence.once_for_predictors([&] { return leading_trends(evidence); });
}

Vector scale_slopes(const IntervalTask& task) {
  Vector slopes(task.terms.size());
  for (std::size_t term = 0; term < task.terms.size(); ++term)
    slopes[term] = scale_slope(task.fit.estimate[term], task.terms[term].scale);
  return slopes;
}

}  // namespace bml
