#include "absorb/varying_slopes.hpp"

#include <algorithm>
#include <ranges>

namespace bml {

OrthogonalSlopes::OrthogonalSlopes(const std::vector<std::vector<std::uint32_t>>& levels,
                                   std::span<const VaryingSlope> slopes, std::span<const double> weights)
    : levels_(levels.size()) {
  for (const VaryingSlope& slope : slopes) {
    const std::size_t own = levels_ + values_.size();
    std::vector<double>& values = values_.emplace_back(slope.values);
    const auto products = [&](std::size_t first, std::size_t second) {
      std::vector<double> sums(std::ranges::max(slope.groups) + std::size_t{1});
      for (std::size_t row = 0; row < values.size(); ++row)
        sums[slope.groups[row]] += (weights.empty() ? 1 : weights[row]) * value(first, row) * value(second, row);
      return sums;
    };
    const std::vector<double> before = products(own, own);
    for (std::size_t earlier = 0; earlier < own; ++earlier) {
      if ((earlier < levels_ ? levels[earlier] : slopes[earlier - levels_].groups) != slope.groups) continue;
      std::vector<double> shares = products(own, earlier);
      std::ranges::transform(shares, products(earlier, earlier), shares.begin(),
                             [](double product, double squares) { return squares > 0 ? product / squares : 0; });
      for (std::size_t row = 0; row < values.size(); ++row)
        values[row] -= shares[slope.groups[row]] * value(earlier, row);
      projections_.push_back({own, earlier, std::move(shares)});
    }
    // A group in which only rounding is left has no slope.
    const std::vector<double> after = products(own, own);
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (after[slope.groups[row]] <= 1e-24 * before[slope.groups[row]]) values[row] = 0;
    }
  }
}

void OrthogonalSlopes::restore(std::vector<std::vector<double>>& coefficients) const {
  for (const auto& step : std::views::reverse(projections_)) {
    for (std::size_t group = 0; group < step.by_group.size(); ++group)
      coefficients[step.earlier][group] -= step.by_group[group] * coefficients[step.later][group];
  }
}

std::vector<const std::vector<std::uint32_t>*> groups_of_all_effects(const Frame& frame) {
  std::vector<const std::vector<std::uint32_t>*> all;
  all.reserve(frame.absorbed_groups.size() + frame.absorbed_slopes.size());
  for (const std::vector<std::uint32_t>& groups : frame.absorbed_groups) all.push_back(&groups);
  for (const VaryingSlope& slope : frame.absorbed_slopes) all.push_back(&slope.groups);
  return all;
}

}  // namespace bml
