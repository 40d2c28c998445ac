#pragma once

#include "study/work_queue.hpp"

namespace bml {

// Warns of the first failure of each kind in the user's code, and of terms and true values whose names do not match.
void add_user_code_warnings(const std::vector<Scenario>& scenarios, const std::vector<ScenarioResults>& results,
                            std::vector<Warning>& warnings);

}  // namespace bml
