#include "predict/latent_spread.hpp"

#include <cmath>

namespace bml {
namespace {

constexpr double sd_step = 0.1;
constexpr std::size_t sd_count = 50;

// Returns E f(Z) for a standard normal Z, by the trapezoidal rule, which converges fast for a smooth f.
template <class Function>
double normal_mean(Function function) {
  static const auto weights = [] {
    std::array<double, 21> densities{};
    double total = 0;
    for (std::size_t node = 0; node < densities.size(); ++node)
      total += densities.at(node) = std::exp(-std::pow(0.5 * static_cast<double>(node) - 5, 2) / 2);
    for (double& density : densities) density /= total;
    return densities;
  }();
  double sum = 0;
  for (std::size_t node = 0; node < weights.size(); ++node)
    sum += weights.at(node) * function(0.5 * static_cast<double>(node) - 5);
  return sum;
}

}  // namespace

LatentSpread::LatentSpread(const DiscreteMargin& margin, std::span<const double> fitted, std::span<const double> local)
    : margin_(margin), variances_(sd_count + 1) {
  const std::size_t count = std::min<std::size_t>(fitted.size(), 200);
  for (std::size_t drawn = 0; drawn < count; ++drawn) {
    const std::size_t row = drawn * fitted.size() / count;
    const double index = std::clamp(fitted[row], -8.0, margin.has_log_link ? 35.0 : 8.0);
    const double of_response = std::pow(margin.mean(index).slope / margin.working_row(0, index).multiplier, 2);
    for (std::size_t step = 1; step <= sd_count; ++step)
      variances_[step] +=
          around(local[row], sd_step * static_cast<double>(step)).variance / of_response / static_cast<double>(count);
  }
}

double LatentSpread::sd_for(double pearson_variance) const {
  const auto above = std::ranges::find_if(variances_, [&](double variance) { return variance > pearson_variance; });
  if (above == variances_.end()) return sd_step * sd_count;
  const double way = (std::sqrt(pearson_variance) - std::sqrt(above[-1])) / (std::sqrt(*above) - std::sqrt(above[-1]));
  return sd_step * (static_cast<double>(above - variances_.begin()) - 1 + way);
}

LatentSpread::Moments LatentSpread::around(double index, double sd) const {
  if (margin_.has_log_link) return {index - sd * sd / 2, std::exp(2 * index) * std::expm1(sd * sd)};
  // A probability is symmetric about the index 0. In its lower tail, Newton's method converges on its logarithm.
  const double wanted = margin_.mean(std::max(-std::abs(index), -30.0)).value;
  double center = -std::abs(index);
  const auto at = [&](double error) { return margin_.mean(center + sd * error); };
  for (int round = 0; round < 20; ++round) {
    const double value = normal_mean([&](double error) { return at(error).value; });
    const double step = std::log(wanted / value) * value / normal_mean([&](double error) { return at(error).slope; });
    if (!(std::abs(step) > 1e-4)) break;
    center += step;
  }
  return {std::copysign(center, index),
          normal_mean([&](double error) { return std::pow(at(error).value - wanted, 2); })};
}

}  // namespace bml
