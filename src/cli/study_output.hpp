#pragma once

#include "cli/console.hpp"
#include "io/result_folder.hpp"
#include "io/study_input.hpp"
#include "study/ledger.hpp"

namespace bml {

// Writes a whole study's files, and prints its tables.
void publish_study(Console& console, ResultFolder& folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, const std::vector<ScenarioResults>& results);

}  // namespace bml
