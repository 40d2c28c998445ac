#include "pairs/two_stage.hpp"

#include <cmath>
#include <utility>

#include "linalg/products.hpp"
#include "linalg/whitening.hpp"
#include "pairs/pair_fit.hpp"
#include "pairs/profile.hpp"

namespace bml {

Matrix metric_at(const Moments& moments, double correlation) {
  return moments.combined(1, variance_ratio(correlation, moments.contrasts()));
}

TwoStage::TwoStage(const Matrix& metric, const Basis& basis) {
  const auto k = static_cast<Eigen::Index>(basis.columns());
  const std::vector<Eigen::Index>& instruments = basis.instrument_columns();
  const Matrix own = metric(instruments, instruments);
  const Matrix whitening = whiten(own).directions;
  const Matrix explained = product_of(Matrix(whitening.transpose()), Matrix(metric(instruments, Eigen::seq(0, k))));
  Whitening of_regressors = whiten(inner_square(explained.leftCols(k)));
  root = std::move(of_regressors.directions);
  null_directions = std::move(of_regressors.null_directions);
  theta = root * (root.transpose() * (explained.leftCols(k).transpose() * explained.col(k)));
  projection = Matrix::Zero(k, metric.cols());
  projection(Eigen::indexing::all, instruments) = Matrix(product_of(whitening, explained.leftCols(k)).transpose());
}

Vector TwoStage::residual_weights() const {
  Vector weights = Vector::Zero(projection.cols());
  weights.head(theta.size() + 1) << -theta, 1;
  return weights;
}

Matrix TwoStage::sensitivity() const { return product_of(outer_square(root), projection); }

Fit coefficients_under(const Matrix& metric, const Basis& basis) {
  const auto fit_of = [&](const Vector& theta, const Matrix& null_directions) {
    Fit fit{.estimate = basis.coefficients(theta)};
    fit.lose(basis.terms_along(null_directions));
    return fit;
  };
  if (basis.endogenous_columns() > 0) {
    const TwoStage stage(metric, basis);
    return fit_of(stage.theta, stage.null_directions);
  }
  const std::size_t k = basis.columns();
  const Whitening whitening = whiten(metric.topLeftCorner(k, k));
  return fit_of(whitening.directions * (whitening.directions.transpose() * metric.col(k).head(k)),
                whitening.null_directions);
}

PairFit fit_pairs_with_instruments(const Moments& moments, const Basis& basis, bool with_inference) {
  constexpr int most_steps = 200;
  const std::size_t k = basis.columns();
  const auto failed = [&](Status status) { return PairFit{{Fit::failed(status, k + 2)}}; };
  const double pairs = moments.pairs();
  if (pairs <= static_cast<double>(basis.instrument_columns().size() + basis.endogenous_columns() + 1))
    return failed(Status::too_few_pairs);
  const Matrix sums = moments.sums();
  const Matrix differences = moments.differences();
  double psi = 0;
  double first_psi = 0;
  for (int step = 0; step < most_steps; ++step) {
    const TwoStage stage(sums + variance_ratio(psi, moments.contrasts()) * differences, basis);
    const Vector weights = stage.residual_weights();
    const double of_sums = weights.dot(sums * weights);
    const double of_differences = weights.dot(differences * weights);
    if (!(of_sums + of_differences > 1e-12 * (sums(k, k) + differences(k, k)))) return failed(Status::perfect_fit);
    const double before = std::exchange(psi, correlation_of({of_sums, of_differences}, moments.contrasts()));
    if (!(std::abs(std::log(variance_ratio(psi, moments.contrasts()))) <= 2 * largest_atanh_psi))
      return failed(Status::boundary);
    if (step == 0) first_psi = psi;
    if (std::abs(psi - before) >= 1e-11) continue;

    const double variance = (of_sums + of_differences) / ((moments.contrasts() + 1) * pairs);
    PairFit fit;
    fit.peaks = 1;
    fit.estimate.resize(k + 2);
    fit.estimate << basis.coefficients(stage.theta), basis.response_scale() * basis.response_scale() * variance, psi;
    fit.lose(basis.terms_along(stage.null_directions));
    if (!with_inference || fit.status != Status::ok) return fit;
    set_fisher_covariance(fit, basis, stage.root, moments);
    fit.psi_statistics = psi_statistics_of(moments, psi, first_psi);
    return fit;
  }
  return failed(Status::no_convergence);
}

}  // namespace bml
