#pragma once

#include "plot/chart.hpp"
#include "report/measures.hpp"

// Power curves show how often a coefficient's interval excludes 0, against what a study varies.
namespace bml {

// The coefficients whose true value differs between scenarios.
std::vector<std::string> terms_with_varied_truth(std::span<const TargetPerformance> performance,
                                                 const Measures& rejection);

// A line for each method, against the term's true value if that varies, and otherwise against the last varied number.
// Scenarios that differ in more than that get a chart each. There are none if no number is varied.
std::vector<Chart> power_charts(const Json& summary, std::span<const TargetPerformance> performance,
                                const Measures& rejection, const std::string& term);

}  // namespace bml
