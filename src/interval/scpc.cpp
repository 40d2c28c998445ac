#include "interval/scpc.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "core/parallel.hpp"
#include "interval/symmetric.hpp"
#include "linalg/products.hpp"
#include "math/distributions.hpp"
#include "math/numerics.hpp"

namespace bml {
namespace {

// The range at which the average correlation is 0.03. Rows at one location are left out of the average, since with few
// locations they alone would exceed it.
double worst_range(const TileModels& models) {
  const auto excess = [&](double log_range) {
    const double range = std::exp(log_range);
    double sum = 0;
    double count = 0;
    for (const double distance : models.distances().reshaped()) {
      sum += distance > 0 ? std::exp(-distance / range) : 0;
      count += distance > 0 ? 1 : 0;
    }
    return sum / count - 0.03;
  };
  const double longest = models.ranges().back();
  return std::exp(root_between(excess, std::log(1e-9 * longest), std::log(10 * longest)));
}

// Finds the degrees of freedom at which Student's t has this critical value, so other packages get the same intervals.
double df_with_critical_value(double critical, double level) {
  const auto excess = [&](double log_df) { return two_sided_p(critical, std::exp(log_df)) - (1 - level); };
  return std::exp(root_between(excess, std::log(0.1), std::log(1e6)));
}

// `gradient` is in the terms, on their scales. Of an estimate without echoes, only its own fit is allowed for.
std::optional<Scpc::WorstCase> conditional_case(const Scpc& scpc, const TileInfluence& influence,
                                                const Vector& gradient) {
  const auto k = static_cast<Eigen::Index>(influence.coefficient_count);
  const Vector leverages =
      influence.leverages_on ? influence.of_functions(gradient).leverages : influence.effects.leverages;
  const Vector shares = leverages / leverages.sum();
  if (!shares.allFinite()) return std::nullopt;
  const bool has_echoes = influence.echoes_on && gradient.tail(gradient.size() - k).isZero(0);
  return scpc.conditional(shares, has_echoes ? influence.echoes_on(gradient.head(k)) : shares * shares.transpose());
}

Intervals build_scpc(const IntervalTask& task) {
  const Plan& plan = task.plan;
  const Scpc& scpc = plan.once([&] { return Scpc(tile_models_of(plan)); });
  const Scpc::WorstCase& unconditional = plan.once([&] { return scpc.unconditional(); });
  const double critical = plan.once([&] { return unconditional.critical_value(task.level); });
  const double df = plan.once([&] { return df_with_critical_value(critical, task.level); });
  const TileInfluence& influence = task.influence.by_tile();
  const Vector from_scales = task.scale_slopes().cwiseInverse();
  const Matrix components = scpc.weights().transpose() * influence.effects.deletions * from_scales.asDiagonal();
  const auto terms = static_cast<Eigen::Index>(task.terms.size());
  Matrix gradients(terms, terms + std::ssize(task.combinations));
  gradients << Matrix::Identity(terms, terms),
      from_scales.array().isNaN().select(0, from_scales).matrix().asDiagonal() * task.gradients_of(task.combinations);

  const auto pivot_of = [&](std::size_t row) {
    const auto conditional = conditional_case(scpc, influence, gradients.col(row));
    Pivot pivot{critical,
                [&unconditional, conditional](double statistic) {
                  return std::max(unconditional.p_value(statistic), conditional ? conditional->p_value(statistic) : 0);
                },
                df};
    if (!conditional || conditional->p_value(critical) <= 1 - task.level) return pivot;
    pivot.critical = conditional->critical_value(task.level);
    pivot.df = df_with_critical_value(pivot.critical, task.level);
    return pivot;
  };
  Intervals built = pivot_intervals(task, components.transpose() * components, pivot_of);
  for (std::size_t term = 0; term < task.terms.size(); ++term) built.rows[term].status = influence.status[term];
  return built;
}

Matrix with_mean_first(const Matrix& components) {
  Matrix columns(components.rows(), components.cols() + 1);
  columns << Vector::Constant(columns.rows(), 1 / std::sqrt(static_cast<double>(columns.rows()))), components;
  return columns;
}

}  // namespace

Scpc::Scpc(const TileModels& models) {
  const Eigen::Index tiles = models.distances().rows();
  const Eigen::Index most = std::min<Eigen::Index>(20, tiles - 1);
  const double range = worst_range(models);
  Matrix centered = models.kernel(range);
  centered.rowwise() -= centered.colwise().mean().eval();
  centered.colwise() -= centered.rowwise().mean().eval();
  const Matrix leading =
      Eigen::SelfAdjointEigenSolver<Matrix>(centered).eigenvectors().rightCols(most).rowwise().reverse();
  correlations_.emplace_back(Matrix::Identity(tiles, tiles));
  for (int step = 0; step < 8; ++step) correlations_.push_back(models.kernel(range / std::pow(1.5, step)));
  const WorstCase widest(with_mean_first(leading), correlations_);

  // The number of components is the one that gives the shortest 95% interval under independence.
  std::vector<double> lengths(most);
  std::vector<double> mean_roots;
  for (Eigen::Index count = 1; count <= most; ++count) {
    const auto q = static_cast<double>(count);
    mean_roots.push_back(std::tgamma((q + 1) / 2) / (std::tgamma(q / 2) * std::sqrt(q)));
  }
  parallel_for(most, [&](std::size_t index) {
    lengths[index] = mean_roots[index] * widest.critical_value(static_cast<Eigen::Index>(index + 1), 0.95);
  });
  const Eigen::Index best = 1 + (std::min_element(lengths.begin(), lengths.end()) - lengths.begin());
  components_ = leading.leftCols(best);
}

Matrix Scpc::weights() const {
  return components_ * std::sqrt(static_cast<double>(components_.rows()) / static_cast<double>(components_.cols()));
}

Scpc::WorstCase Scpc::unconditional() const { return {with_mean_first(components_), correlations_}; }

// Tile t's score is sqrt(h_t) a_t. Its u is that less the echoes of all scores, over the share that its own echo
// leaves.
Scpc::WorstCase Scpc::conditional(const Vector& shares, const Matrix& echoes) const {
  const auto tiles = static_cast<double>(shares.size());
  const Vector known = shares.cwiseMax(1e-12 / tiles);
  const Vector left = (1 - echoes.diagonal().array() / known.array()).max(1e-6);
  const Matrix inflated = left.cwiseInverse().asDiagonal() * components_;
  Matrix columns = with_mean_first(inflated - known.cwiseInverse().asDiagonal() * (echoes.transpose() * inflated));
  columns = (tiles * known).cwiseSqrt().asDiagonal() * columns;
  return {columns, correlations_};
}

Scpc::WorstCase::WorstCase(const Matrix& columns, std::span<const Matrix> correlations) {
  for (const Matrix& correlation : correlations) {
    Matrix projected = columns.transpose() * product_of(correlation, columns);
    // A small ridge is needed, since tiles that nearly coincide make the matrix singular.
    projected.diagonal().array() += 1e-12 * projected.diagonal().mean();
    factors_.emplace_back(Eigen::LLT<Matrix>(projected).matrixL());
  }
}

// The test rejects where a quadratic form with one positive eigenvalue is positive. With l the other eigenvalues over
// minus that one, the chance is (2 / pi) times the integral of prod(1 + l / sin^2)^(-1/2) from 0 to pi / 2.
double Scpc::WorstCase::size(Eigen::Index components, double critical) const {
  Vector signs = Vector::Constant(components + 1, -critical * critical / static_cast<double>(components));
  signs[0] = 1;
  double largest = 0;
  for (const Matrix& whole : factors_) {
    const Matrix factor = whole.topLeftCorner(components + 1, components + 1);
    const Matrix form = factor.transpose() * signs.asDiagonal() * factor;
    const Vector roots = Eigen::SelfAdjointEigenSolver<Matrix>(form, Eigen::EigenvaluesOnly).eigenvalues();
    if (!(roots[components] > 0)) continue;
    const Eigen::ArrayXd ratios = (-roots.head(components) / roots[components]).cwiseMax(0);
    const auto integrand = [&](double angle) {
      return 1 / std::sqrt((1 + ratios / (std::sin(angle) * std::sin(angle))).prod());
    };
    largest = std::max(largest, 2 / std::numbers::pi * integral(integrand, 0, std::numbers::pi / 2));
  }
  return std::min(largest, 1.0);
}

double Scpc::WorstCase::critical_value(Eigen::Index components, double level) const {
  const auto excess = [&](double critical) { return size(components, critical) - (1 - level); };
  double high = 4;
  while (excess(high) > 0 && high < 1e12) high *= 4;
  return root_between(excess, high > 4 ? high / 4 : 0, high);
}

IntervalSpec scpc_interval() { return {.build = build_scpc, .source = VarianceSource::tiles}; }

}  // namespace bml
