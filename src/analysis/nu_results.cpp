#include "analysis/nu_results.hpp"

#include <algorithm>
#include <cmath>

#include "estimator/spec.hpp"

namespace bml {

void turn_kappa_to_nu(const Sample& sample, Result& result) {
  if (!sample.family().parameters.back().is_held_as_kappa) return;
  const auto stretch = [](double kappa) { return std::abs(nu_slope(kappa)); };
  for (CodingFit& fit : result.codings) {
    if (fit.estimate.empty()) continue;
    fit.se.back() *= stretch(fit.estimate.back());
    fit.estimate.back() = nu_of(fit.estimate.back());
  }
  for (BlockSensitivity& partition : result.block_sensitivity)
    partition.se.back() *= stretch(fit_of(sample, Estimator::pooled).estimate(Eigen::indexing::last));

  TermDistribution& nu = result.distribution.back();
  nu.sd *= stretch(nu.mean);
  nu.mcse *= stretch(nu.mean);
  nu.mean = nu_of(nu.mean);
  // nu falls as kappa rises, and the quantile levels are symmetric about 0.5, so the quantiles reverse.
  std::ranges::reverse(nu.quantiles);
  std::ranges::transform(nu.quantiles, nu.quantiles.begin(), nu_of);
}

}  // namespace bml
