#pragma once

#include "study/work_queue.hpp"

namespace bml {

// The first message of each kind of failure, and the terms and true values that have not found each other.
void add_user_code_warnings(const std::vector<Scenario>& scenarios, const std::vector<ScenarioResults>& results,
                            std::vector<Warning>& warnings);

}  // namespace bml
