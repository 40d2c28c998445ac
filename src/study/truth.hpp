#pragma once

#include "study/setting.hpp"

namespace bml {

// Each method's terms with their true values, and the mean size of a coding.
ScenarioFacts scenario_facts(const Scenario& scenario, const Setting& base);

}  // namespace bml
