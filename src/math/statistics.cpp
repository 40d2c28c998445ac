#include "math/statistics.hpp"

#include <algorithm>
#include <array>

#include "bml/result.hpp"

namespace bml {

double mean(std::span<const double> values) {
  if (values.empty()) return missing;
  // Summing around the first value keeps the digits of a column such as a timestamp.
  // Four sums do not wait for each other.
  std::array<double, 4> sums{};
  std::size_t index = 0;
  for (; index + 4 <= values.size(); index += 4) {
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += values[index + lane] - values[0];
  }
  for (; index < values.size(); ++index) sums[0] += values[index] - values[0];
  return values[0] + (sums[0] + sums[1] + sums[2] + sums[3]) / static_cast<double>(values.size());
}

double variance(std::span<const double> values) {
  if (values.size() < 2) return missing;
  const double center = mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - center) * (value - center);
  return squares / static_cast<double>(values.size() - 1);
}

double sorted_quantile(std::span<const double> sorted, double probability) {
  if (sorted.empty()) return missing;
  const double position = probability * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  // The next value may be infinite.
  if (position == static_cast<double>(below)) return sorted[below];
  const std::size_t above = std::min(below + 1, sorted.size() - 1);
  return sorted[below] + (position - static_cast<double>(below)) * (sorted[above] - sorted[below]);
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return sorted_quantile(values, 0.5);
}

}  // namespace bml
