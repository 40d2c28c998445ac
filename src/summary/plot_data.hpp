#pragma once

#include <vector>

#include "bml/result.hpp"
#include "config/json.hpp"
#include "diagnose/illustrations.hpp"
#include "prepare/fit_input.hpp"
#include "study/work_queue.hpp"

// The file plot_data.json holds what a report draws and summary.json does not hold.
namespace bml {

Json fit_plot_data(const FitInput& input, const Result& result, const Illustrations& illustrations);
Json study_plot_data(const Json& resolved_config, const std::vector<Scenario>& scenarios,
                     const std::vector<ScenarioResults>& results);

}  // namespace bml
