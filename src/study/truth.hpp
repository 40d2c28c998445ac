#pragma once

#include "study/replication_setup.hpp"

namespace bml {

// Each method's terms with their true values, and the mean size of a coding.
// It draws as many setups at a time as fit in the budget.
ScenarioFacts scenario_facts(const Scenario& scenario, const ReplicationSetup& base, double budget_bytes);

// design.beta by term. Outliers move the intercept.
Truths effects_in_design(const Design& design);

}  // namespace bml
