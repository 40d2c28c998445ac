#include <cmath>

#include "core/fail.hpp"
#include "diagnose/diagnostics.hpp"
#include "diagnose/low_frequencies.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

const CellMap& cell_map_of(const Plan& plan) {
  return plan.once([&] { return CellMap(plan.rows()); });
}

// Centers a variable and scales it to length 1, and then gives its sums by cell over the roots of their sizes.
Vector sums_by_cell(const CellMap& map, std::span<const double> values) {
  const double center = mean(values);
  Vector sums = Vector::Zero(map.size());
  double squares = 0;
  for (std::size_t row = 0; row < values.size(); ++row) {
    sums[map.cell_of(row)] += values[row] - center;
    squares += (values[row] - center) * (values[row] - center);
  }
  return squares > 0 ? Vector(sums.cwiseQuotient(map.roots()) / std::sqrt(squares)) : sums;
}

// The predictors, and the dummies and slopes of the absorbed effects. If those are too many, there is nothing to test.
std::optional<Matrix> regressors_by_cell(const Frame& frame, const CellMap& map) {
  const auto effects = groups_of_all_effects(frame);
  std::vector<std::size_t> starts{frame.predictors.size()};
  for (const auto* groups : effects) starts.push_back(starts.back() + std::ranges::max(*groups) + 1);
  if (starts.back() >= map.size()) return std::nullopt;
  Matrix sums = Matrix::Zero(map.size(), starts.back());
  parallel_for(frame.predictors.size(),
               [&](std::size_t column) { sums.col(column) = sums_by_cell(map, frame.predictors[column].values); });
  const OrthogonalSlopes slopes(frame);
  Vector squares = Vector::Zero(sums.cols());
  for (std::size_t effect = 0; effect < effects.size(); ++effect) {
    for (std::size_t row = 0; row < effects[effect]->size(); ++row) {
      const std::size_t column = starts[effect] + (*effects[effect])[row];
      const double value = slopes.value(effect, row);
      sums(map.cell_of(row), column) += value / map.roots()[map.cell_of(row)];
      squares[column] += value * value;
    }
  }
  return sums * (squares.array() > 0).select(squares.array().rsqrt(), 1).matrix().asDiagonal();
}

}  // namespace

// The weights are orthogonal to the regressors, so the response gives what its residuals would.
UnitRootTest unit_root_test_of_residuals(const Sample& sample) {
  if (sample.is_endogenous() || sample.family().discrete || sample.has(Feature::no_coordinates)) return {};
  const CellMap& map = cell_map_of(sample.plan());
  const auto& tests = sample.once_for_predictors([&] {
    const std::optional<Matrix> regressors = regressors_by_cell(sample.frame(), map);
    return regressors ? LowFrequencyTests::of(map, *regressors) : std::nullopt;
  });
  return tests ? (*tests)(sums_by_cell(map, sample.data().response)) : UnitRootTest{};
}

UnitRoots unit_root_tests(const Sample& sample) {
  const Frame& frame = sample.frame();
  const CellMap& map = cell_map_of(sample.plan());
  UnitRoots found{.predictors = std::vector<UnitRootTest>(frame.predictors.size())};
  const auto test_variables = [&] {
    const auto tests = LowFrequencyTests::of(map, Matrix(map.size(), 0));
    if (!tests)
      fail("the tests for unit roots need over {} locations. Leave inference.unit_roots out.",
           LowFrequencyTests::frequencies + 1);
    found.response = (*tests)(sums_by_cell(map, unswept_response(frame)));
    parallel_for(frame.predictors.size(), [&](std::size_t column) {
      const Predictor& predictor = frame.predictors[column];
      found.predictors[column] = (*tests)(
          sums_by_cell(map, predictor.values_before_sweep.empty() ? predictor.values : predictor.values_before_sweep));
    });
  };
  in_parallel({test_variables, [&] { found.residuals = unit_root_test_of_residuals(sample); }});
  return found;
}

}  // namespace bml
