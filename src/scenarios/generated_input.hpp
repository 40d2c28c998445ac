#pragma once

#include "config/scenario_config.hpp"
#include "prepare/fit_input.hpp"

namespace bml {

// Reads the data from a user's generator as a fit reads a table. A missing value is an error here, and does not just
// drop its row, because a study shows no warnings from single replications.
FitInput read_generated(const ScenarioConfig& scenario, const std::vector<ResultColumn>& columns, Loans loans);

}  // namespace bml
