// LeSage and Pace's matrix exponential specification, exp(alpha W) y = X beta + u, with the series cut after W^9. It
// reports 1 - exp(alpha) as rho.
#include <cmath>

#include "estimator/sar.hpp"
#include "math/numerics.hpp"

namespace bml {
namespace {

ModelFit fit_mess(const Sample& sample) {
  if (sample.frame().map) return {Fit::failed(Status::incomplete_map, sample.basis().columns() + 2)};
  const SarData data(sample);
  constexpr Eigen::Index powers = 10;
  const auto k = static_cast<Eigen::Index>(data.basis.columns());
  const auto units = static_cast<double>(data.rows.size());
  const Matrix exogenous = data.columns().leftCols(k - 1);
  Matrix series(exogenous.rows(), powers);
  Vector power = data.by_unit(data.variables.response());
  for (Eigen::Index order = 0; order < powers; ++order) {
    series.col(order) = data.swept(power);
    power = data.lagged(power) / static_cast<double>(order + 1);
  }
  const Matrix along = exogenous.transpose() * series;
  series -= exogenous * along;
  const Matrix products = series.transpose() * series;
  const auto weights_at = [](double alpha) -> Vector {
    return Vector::LinSpaced(powers, 0, powers - 1).unaryExpr([alpha](double order) { return std::pow(alpha, order); });
  };
  const auto loss = [&](double alpha) {
    return units / 2 * std::log(weights_at(alpha).dot(products * weights_at(alpha)));
  };

  // Beyond |alpha| = 4 the truncated series no longer approximates the exponential.
  constexpr int last_node = 40;
  int best = -last_node;
  for (int node = -last_node; node <= last_node; ++node) best = loss(0.1 * node) < loss(0.1 * best) ? node : best;
  const double alpha = minimum_between(loss, 0.1 * (best - 1), 0.1 * (best + 1));
  constexpr double nudge = 1e-3;
  const double curvature = (loss(alpha + nudge) - 2 * loss(alpha) + loss(alpha - nudge)) / (nudge * nudge);
  if (std::abs(best) == last_node || !(curvature > 0)) return {Fit::failed(Status::boundary, k + 2)};

  const double squares = weights_at(alpha).dot(products * weights_at(alpha));
  const double variance = squares / (data.residual_df() + 1);
  const Matrix transform = data.basis.transform().topLeftCorner(k - 1, k - 1);
  ModelFit fit{{Status::ok, Vector(k + 2)}, Matrix::Zero(k + 2, k + 2), gaussian_loglik(units, squares)};
  fit.estimate << transform * along * weights_at(alpha), -std::expm1(alpha), variance, alpha;
  Vector rates = Vector::Unit(k + 2, k + 1);
  rates[k - 1] = -std::exp(alpha);
  fit.covariance = rates * rates.transpose() / curvature;
  fit.covariance.topLeftCorner(k - 1, k - 1) = variance * transform * transform.transpose();
  fit.covariance(k, k) = 2 * variance * variance / (data.residual_df() + 1);
  return fit;
}

}  // namespace

EstimatorSpec mess_estimator() {
  // alpha is a coefficient, so that reports do not take a predictor of that name for a parameter of the errors.
  EstimatorSpec spec = lag_comparator(fit_mess, Term{"alpha"});
  spec.is_exponential = true;
  return spec;
}

}  // namespace bml
