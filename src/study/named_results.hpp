#pragma once

#include "study/work_queue.hpp"

namespace bml {

// Stands for the terms of a method that never gave any, so that its failures are still counted.
inline constexpr const char* unknown_term = "(none)";

// "estimator/user".
std::string user_method(const std::string& estimator);

// For a finished scenario: makes a target of each term that a method has named in any replication, with an outcome in
// every replication, and applies the given true values. Of the named results only the failures stay.
void settle_targets(const Scenario& scenario, ScenarioResults& results);

}  // namespace bml
