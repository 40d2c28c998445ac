#include "model/pair_fit.hpp"

#include <cmath>
#include <numbers>

#include "model/peaks.hpp"
#include "model/two_stage.hpp"

namespace bml {
namespace {

double correlation(ResidualSums residuals) {
  return (residuals.sums - residuals.differences) / (residuals.sums + residuals.differences);
}

void add_inference(const Profile& profile, const Basis& basis, double pairs, double ratio, PairFit& fit) {
  const std::size_t k = basis.columns();
  const double psi = fit.estimate[k + 1];
  const double scale2 = basis.response_scale() * basis.response_scale();
  set_fisher_covariance(fit, basis, profile.inverse_root(ratio), pairs);

  const ResidualSums free = profile.residual_sums(ratio);
  const double generalized = std::sqrt(free.sums * free.differences);
  fit.loglik = -pairs * (std::log(2 * std::numbers::pi * scale2 * generalized / pairs) + 1);

  const ResidualSums null = profile.residual_sums(1);
  fit.psi_statistics = {
      .wald = pairs * std::atanh(psi) * std::atanh(psi),
      .likelihood_ratio = std::max(0.0, 2 * pairs * std::log((null.sums + null.differences) / (2 * generalized))),
      .score = pairs * correlation(null) * correlation(null)};
}

PairFit maximize(const Moments& moments, const Basis& basis, bool with_inference) {
  if (basis.endogenous_columns() > 0) return fit_pairs_with_instruments(moments, basis, with_inference);
  const std::size_t k = basis.columns();
  const auto failed = [&](Status status) { return PairFit{{Fit::failed(status, k + 2)}}; };
  if (moments.pairs() < static_cast<double>(k + 2)) return failed(Status::too_few_pairs);
  const Profile profile(moments);
  const ResidualSums least = profile.residual_sums(1);
  if (least.sums + least.differences <= 1e-12 * profile.total_squares()) return failed(Status::perfect_fit);
  const Peaks peaks = find_peaks(profile);
  if (std::abs(std::log(peaks.ratio)) > 2 * largest_atanh_psi) return failed(Status::boundary);

  const ResidualSums residuals = profile.residual_sums(peaks.ratio);
  const double scale = basis.response_scale();
  PairFit fit;
  fit.peaks = peaks.count;
  fit.estimate.resize(k + 2);
  fit.estimate << basis.coefficients(profile.coefficients(peaks.ratio)),
      scale * scale * (residuals.sums + residuals.differences) / (2 * moments.pairs()), correlation(residuals);
  fit.lose(basis.terms_along(profile.null_directions()));
  if (with_inference && fit.status == Status::ok) add_inference(profile, basis, moments.pairs(), peaks.ratio, fit);
  return fit;
}

}  // namespace

void set_fisher_covariance(PairFit& fit, const Basis& basis, const Matrix& root, double pairs) {
  const std::size_t k = basis.columns();
  const double sigma2 = fit.estimate[k];
  const double psi = fit.estimate[k + 1];
  const double scale2 = basis.response_scale() * basis.response_scale();
  const double unexplained = 1 - psi * psi;

  fit.covariance = Matrix::Zero(k + 2, k + 2);
  fit.covariance.topLeftCorner(k, k) = basis.covariance(sigma2 / scale2 * (1 + psi) * root * root.transpose());
  fit.covariance(k, k) = sigma2 * sigma2 * (1 + psi * psi) / pairs;
  fit.covariance(k + 1, k + 1) = unexplained * unexplained / pairs;
  fit.covariance(k, k + 1) = fit.covariance(k + 1, k) = sigma2 * psi * unexplained / pairs;
}

Fit estimate_pairs(const Moments& moments, const Basis& basis) { return maximize(moments, basis, false); }

PairFit fit_pairs(const Moments& moments, const Basis& basis) { return maximize(moments, basis, true); }

}  // namespace bml
