#pragma once

#include <vector>

#include "plot/chart.hpp"
#include "report/measures.hpp"

// A study's charts. Where there is nothing to draw, there are none.
namespace bml {

// With up to this many scenarios, each has a named row in a chart. More are shown by number.
inline constexpr std::size_t most_named_scenarios = 25;

// One term's measure with Monte Carlo error bars: a chart for each method, or one for all in a single scenario.
std::vector<Chart> bias_charts(const Json& summary, const Measures& bias, const std::string& term);
std::vector<Chart> coverage_charts(const Json& summary, const Measures& coverage, const std::string& term);
std::vector<Chart> rmse_charts(const Json& summary, const Measures& rmse, const std::string& term);

// Sets all methods side by side on one axis, with a row for each scenario: a chart each for the coverage, the length,
// the bias and the rmse of the first few slopes. There are none where the scenarios are too many to name.
std::vector<Chart> comparison_charts(const Json& summary, std::span<const TargetPerformance> performance);

// One term's rmse against n, for the scenarios that differ only in size.
std::vector<Chart> consistency_charts(const Json& summary, const Measures& rmse, const std::string& term);

std::vector<Chart> zip_charts(const Json& summary, const Json& data);
std::vector<Chart> normal_quantile_charts(const Json& summary, const Json& data);

}  // namespace bml
