#include "frame/lag_map.hpp"

#include <algorithm>
#include <cmath>

#include "math/statistics.hpp"
#include "space/link_values.hpp"
#include "table/table.hpp"

namespace bml {

std::vector<double> LagMap::fitted(std::vector<double> by_row) const {
  return fitted_rows_.empty() ? std::move(by_row) : picked(by_row, fitted_rows_);
}

std::vector<double> LagMap::on_map(const std::vector<double>& values) const {
  if (values.size() > 1 && fitted_rows_.empty()) return values;
  std::vector<double> all(space_.size(), mean(values));
  for (std::size_t row = 0; row < fitted_rows_.size() && values.size() > 1; ++row) all[fitted_rows_[row]] = values[row];
  return all;
}

std::vector<double> LagMap::lag_of(const std::vector<double>& values) const {
  return fitted(lag_by_row(space_, on_map(values)));
}

std::vector<double> LagMap::means_of_powers(const std::vector<double>& values) const {
  constexpr std::size_t most_powers = 32;
  std::vector<double> means{mean(values)};
  const auto [least, most] = std::ranges::minmax(values);
  if (!(most - least > 1e-8 * std::abs(most))) return means;
  std::vector<double> power = on_map(values);
  for (int quiet_steps = 0; quiet_steps < 2 && means.size() < most_powers;) {
    power = lag_by_row(space_, power);
    means.push_back(mean(fitted(power)));
    quiet_steps = std::abs(means.back() - means.rbegin()[1]) < 1e-5 * (most - least) ? quiet_steps + 1 : 0;
  }
  return means;
}

}  // namespace bml
