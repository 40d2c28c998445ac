#include "pairs/pair_fit.hpp"

#include <cmath>
#include <numbers>

#include "linalg/whitening.hpp"
#include "model/terms.hpp"
#include "pairs/peaks.hpp"
#include "pairs/two_stage.hpp"

namespace bml {
namespace {

void add_inference(const Profile& profile, const Basis& basis, const Moments& moments, double ratio, PairFit& fit) {
  const double q = moments.pairs();
  const double contrasts = moments.contrasts();
  const double size = contrasts + 1;
  const double scale2 = basis.response_scale() * basis.response_scale();
  const auto k = static_cast<Eigen::Index>(basis.columns());
  Matrix metric(k + 1, k + 1);
  moments.write_upper(1, ratio, metric);
  std::optional<Matrix> root = inverse_root(metric.topLeftCorner(k, k));
  if (!root) root = Matrix::Constant(k, k, missing);
  set_fisher_covariance(fit, basis, *root, moments);

  // The mean log variance of a group's sum and its contrasts.
  const ResidualSums free = profile.residual_sums(ratio);
  const double log_variance =
      (std::log(free.sums / q) + contrasts * std::log(free.differences / (contrasts * q))) / size;
  fit.loglik = -q * size / 2 * (std::log(2 * std::numbers::pi * scale2) + log_variance + 1);
  const ResidualSums null = profile.residual_sums(1);
  fit.psi_statistics = psi_statistics_of(moments, fit.estimate(Eigen::indexing::last), correlation_of(null, contrasts));
  fit.psi_statistics.likelihood_ratio =
      std::max(0.0, q * size * (std::log((null.sums + null.differences) / (size * q)) - log_variance));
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
      scale * scale * (residuals.sums + residuals.differences) / ((moments.contrasts() + 1) * moments.pairs()),
      correlation_of(residuals, moments.contrasts());
  fit.lose(basis.terms_along(profile.null_directions()));
  if (with_inference && fit.status == Status::ok) add_inference(profile, basis, moments, peaks.ratio, fit);
  return fit;
}

}  // namespace

void set_fisher_covariance(PairFit& fit, const Basis& basis, const Matrix& root, const Moments& moments) {
  const std::size_t k = basis.columns();
  const double sigma2 = fit.estimate[k];
  const double psi = fit.estimate[k + 1];
  const double scale2 = basis.response_scale() * basis.response_scale();
  const double contrasts = moments.contrasts();
  const double half_units = (contrasts + 1) * moments.pairs() / 2;
  const double both = (1 + contrasts * psi) * (1 - psi);
  fit.covariance = Matrix::Zero(k + 2, k + 2);
  fit.covariance.topLeftCorner(k, k) = sigma2 / scale2 * (1 + contrasts * psi) * basis.covariance_from_root(root);
  fit.covariance(k, k) = sigma2 * sigma2 * (1 + contrasts * psi * psi) / half_units;
  fit.covariance(k + 1, k + 1) = both * both / (contrasts * half_units);
  fit.covariance(k, k + 1) = fit.covariance(k + 1, k) = sigma2 * psi * both / half_units;
}

PsiTests psi_statistics_of(const Moments& moments, double psi, double psi_under_null) {
  const double contrasts = moments.contrasts();
  const double z = to_scale(psi, Scale::correlation(contrasts));
  return {.wald = 2 * contrasts / (contrasts + 1) * moments.pairs() * z * z,
          .score = (contrasts + 1) * contrasts / 2 * moments.pairs() * psi_under_null * psi_under_null};
}

Fit estimate_pairs(const Moments& moments, const Basis& basis) { return maximize(moments, basis, false); }

PairFit fit_pairs(const Moments& moments, const Basis& basis) { return maximize(moments, basis, true); }

}  // namespace bml
