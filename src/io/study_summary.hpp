#pragma once

#include "io/study_input.hpp"
#include "study/ledger.hpp"

namespace bml {

// The content of a study's summary.json. Its tables are lists of rows, from which the CSV files are written too.
Json study_summary(const StudyConfig& config, const StudyInput& input, const std::vector<ScenarioResults>& results);

}  // namespace bml
