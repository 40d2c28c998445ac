#pragma once

#include "config/scenario_config.hpp"
#include "prepare/fit_input.hpp"

namespace bml {

// A generator's data, read as a fit reads a table. Where a fit would drop a row for a missing value, this refuses the
// data, since a study shows no warning of a single replication.
FitInput read_generated(const ScenarioConfig& scenario, const std::vector<ResultColumn>& columns, Loans loans);

}  // namespace bml
