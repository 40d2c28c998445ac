#include <cmath>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "diagnose/diagnostics.hpp"
#include "estimator/spec.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

UnitRows centered_rows(const Frame& frame, const Locations& locations) {
  const std::size_t slopes = frame.predictors.size();
  UnitRows rows(locations.size(), slopes + 1);
  for (std::size_t column = 0; column <= slopes; ++column) {
    const std::vector<double>& values = column < slopes ? frame.predictors[column].values : frame.response;
    const double center = mean(values);
    parallel_each(rows.size(),
                  [&](std::size_t unit) { rows[unit][column] = values[locations.row_of_unit[unit]] - center; });
  }
  return rows;
}

// S and D over all codings, for the centered predictors and response.
std::pair<Matrix, Matrix> centered_moments(const Sample& sample) {
  if (sample.frame().intercept) {
    const Moments& total = Moments::of(*sample.pooled_sums().total);
    const Matrix centered = sample.basis().centered_variables();
    return {centered.transpose() * total.sums() * centered, centered.transpose() * total.differences() * centered};
  }
  const UnitRows rows = centered_rows(sample.frame(), sample.plan().space().locations);
  const Moments total =
      Moments::of(*BlockSums::of_pairs(Moments(rows), sample.pairing(), sample.plan().blocks()).total);
  return {total.sums(), total.differences()};
}

// Taken alone, the predictor's slope is (alpha3 - psi alpha4) / (alpha1 - 2 psi alpha5), against alpha3 / alpha1.
std::string spill_over_reading(const Alphas& alphas, double psi) {
  const double plain = alphas.alpha3 / alphas.alpha1;
  const double adjusted = (alphas.alpha3 - psi * alphas.alpha4) / (alphas.alpha1 - 2 * psi * alphas.alpha5);
  if (!std::isfinite(plain) || !std::isfinite(adjusted)) return "";
  const bool spill_over_damps = psi * alphas.alpha4 * alphas.alpha3 > 0;
  const bool autocovariance_amplifies = psi * alphas.alpha5 > 0;
  return fmt::format(
      "Spill-over to the partner's response {} the slope and the predictor's own autocovariance {} it: taken alone, "
      "the slope goes from {:.4g} without spatial correlation to {:.4g} with it.",
      spill_over_damps ? "damps" : "amplifies", autocovariance_amplifies ? "amplifies" : "damps", plain, adjusted);
}

}  // namespace

std::vector<Alphas> alpha_statistics(const Sample& sample) {
  const Frame& frame = sample.frame();
  // The paper defines them for its own model.
  if (!Support{.takes = {Feature::absorbed_effects, Feature::no_coordinates}}.admits(sample.features())) return {};
  const CodingFits& codings = sample.codings();
  const auto [sums, differences] = centered_moments(sample);
  const auto count = static_cast<double>(codings.fits.size());
  const Matrix own = (sums + differences) / count;
  const Matrix across = (sums - differences) / count;
  const double psi = fit_of(sample, Estimator::pooled).estimate(Eigen::indexing::last);

  const std::size_t y = frame.predictors.size();
  std::vector<Alphas> result;
  for (std::size_t x = 0; x < y; ++x) {
    Alphas& alphas = result.emplace_back(Alphas{frame.predictors[x].name, own(x, x), own(y, y), own(x, y), across(x, y),
                                                across(x, x) / 2, across(y, y) / 2});
    alphas.reading = spill_over_reading(alphas, psi);
  }
  return result;
}

}  // namespace bml
