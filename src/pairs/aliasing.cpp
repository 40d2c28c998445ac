#include "pairs/aliasing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "math/statistics.hpp"
#include "pairs/stored_columns.hpp"

namespace bml {

std::vector<Alias> aliases_in(Matrix factor, std::span<const double> floors, std::size_t most) {
  std::vector<std::size_t> columns(floors.size());
  std::iota(columns.begin(), columns.end(), 0);
  std::vector<Alias> aliases;
  for (Eigen::Index place = 0; place < factor.cols() && aliases.size() < most;) {
    const double floor = floors[columns[place]];
    if (std::abs(factor(place, place)) > floor) {
      ++place;
      continue;
    }
    const Vector weights =
        factor.topLeftCorner(place, place).triangularView<Eigen::Upper>().solve(factor.col(place).head(place));
    const double length = factor.col(place).norm();
    Alias& alias = aliases.emplace_back(Alias{columns[place]});
    for (Eigen::Index other = 0; other < place && length > floor; ++other) {
      if (std::abs(weights[other]) * factor.col(other).norm() > 1e-7 * length)
        alias.sources.emplace_back(columns[other], weights[other]);
    }
    factor = without_column(std::move(factor), place);
    columns.erase(columns.begin() + place);
  }
  return aliases;
}

double negligible_length(std::span<const double> values, double center, double share_of_spread) {
  constexpr double share_of_size = 1e-14;
  const auto count = static_cast<double>(values.size());
  const double squares = (Eigen::Map<const Eigen::ArrayXd>(values.data(), values.size()) - center).square().sum();
  return std::max(share_of_spread * std::sqrt(squares), share_of_size * std::abs(center) * std::sqrt(count));
}

std::vector<DroppedPredictor> drop_aliased_predictors(Frame& frame) {
  std::vector<Predictor>& predictors = frame.predictors;
  if (std::ranges::none_of(predictors, &Predictor::may_be_dropped)) return {};
  UnitRows rows(predictors[0].values.size(), predictors.size());
  std::vector<double> floors(predictors.size());
  std::vector<double> centers(predictors.size());
  parallel_for(predictors.size(), [&](std::size_t column) {
    const Predictor& predictor = predictors[column];
    const double average = mean(predictor.values);
    centers[column] = frame.intercept ? average : 0;
    // Those that may go have lm's tolerance, which is wider than the basis's, and than the error of a sweep.
    floors[column] = predictor.may_be_dropped ? negligible_length(predictor.values, average, 1e-7)
                                              : negligible_length(predictor.values, average);
  });
  parallel_each(rows.size(), [&](std::size_t row) {
    for (std::size_t column = 0; column < centers.size(); ++column)
      rows[row][column] = predictors[column].values[row] - centers[column];
  });
  const StoredColumns stored{rows, 0, predictors.size()};
  if (root_if_far_from_aliased(stored, floors)) return {};

  std::vector<Alias> aliases = aliases_in(triangular_factor(stored), floors, predictors.size());
  std::erase_if(aliases, [&](const Alias& alias) { return !predictors[alias.column].may_be_dropped; });
  if (aliases.size() == predictors.size() && !frame.intercept)
    fail("model.formula: the absorbed effects explain all of {}, and no predictor is left. Absorb fewer.",
         in_quotes(predictors[0].name));
  std::vector<DroppedPredictor> dropped;
  for (const Alias& alias : aliases) {
    DroppedPredictor& one = dropped.emplace_back(DroppedPredictor{std::move(predictors[alias.column]), {}});
    for (const auto& [source, weight] : alias.sources) one.sources.emplace_back(predictors[source].name, weight);
  }
  for (const Alias& alias : std::views::reverse(aliases))
    predictors.erase(predictors.begin() + static_cast<std::ptrdiff_t>(alias.column));
  return dropped;
}

}  // namespace bml
