#pragma once

#include <vector>

#include "config/json.hpp"
#include "study/work_queue.hpp"

namespace bml {

// A study's plot_data.json: what its report shows that summary.json does not hold.
Json study_plot_data(const Json& resolved_config, const std::vector<Scenario>& scenarios,
                     const std::vector<ScenarioResults>& results);

}  // namespace bml
