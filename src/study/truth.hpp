#pragma once

#include "study/setting.hpp"

namespace bml {

// Each method's terms with their true values, and the mean size of a coding.
// It draws as many settings at a time as fit in the budget.
ScenarioFacts scenario_facts(const Scenario& scenario, const Setting& base, double budget_bytes);

}  // namespace bml
