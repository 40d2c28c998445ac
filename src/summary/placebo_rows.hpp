#pragma once

#include "summary/study_summary.hpp"

namespace bml {

// Gives a row for each method and slope of a scenario on the layout "fit". `settings` are the scenario's, and hold
// the real estimates. `performance` is in step with the targets.
Json placebo_rows(const Json& settings, const ScenarioResults& results, std::span<const TargetPerformance> performance);

}  // namespace bml
