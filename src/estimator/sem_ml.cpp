// A spatial error model by maximum likelihood. The variance of lambda comes from the curvature of the profile
// likelihood.
#include <cmath>
#include <numbers>

#include "estimator/sem.hpp"

namespace bml {
namespace {

ModelFit fit_sem_ml(const Sample& sample) {
  const SemMoments& moments = sem_moments(sample);
  const Basis& basis = sample.basis();
  const std::size_t k = basis.columns();
  const auto log_variance = [&](double t) { return std::log(FilteredFit(moments, std::tanh(t)).variance); };
  const double start = gmm_lambda(moments.residual_lags, moments.units, moments.trace_wtw).value_or(0);
  const std::optional<SpatialPeak> peak =
      spatial_peak(log_variance, moments.units, start, log_determinant_of(sample.plan()));
  if (!peak) return {Fit::failed(Status::boundary, k + 2)};

  const double t = peak->atanh_lambda;
  const LogDeterminant::Interpolant& interpolant = peak->log_determinant;
  const auto loss = [&](double at) { return moments.units / 2 * log_variance(at) - interpolant(at); };
  constexpr double nudge = 1e-3;
  const double curvature = (loss(t + nudge) - 2 * loss(t) + loss(t - nudge)) / (nudge * nudge);
  if (!(curvature > 0)) return {Fit::failed(Status::boundary, k + 2)};

  const double lambda = std::tanh(t);
  ModelFit fit = sem_fit_at(moments, basis, lambda);
  const Eigen::Vector2d along_profile(
      fit.estimate[k] * (log_variance(t + nudge) - log_variance(t - nudge)) / (2 * nudge), 1 - lambda * lambda);
  fit.covariance.bottomRightCorner(2, 2) += along_profile * along_profile.transpose() / curvature;
  fit.loglik = interpolant(t) - moments.units / 2 * (std::log(2 * std::numbers::pi * fit.estimate[k]) + 1);
  return allowing_for_absorbed(std::move(fit), sample);
}

}  // namespace

EstimatorSpec sem_ml_estimator() { return sem_comparator(fit_sem_ml); }

}  // namespace bml
