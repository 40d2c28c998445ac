#pragma once

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "config/study_config.hpp"
#include "io/fit_input.hpp"
#include "io/result_folder.hpp"
#include "io/study_input.hpp"
#include "resample/analyze.hpp"
#include "study/ledger.hpp"

// The last step of a command: write the files, and print the tables.
namespace bml {

// The files' names, with the report's added.
std::vector<std::string> with_report(std::vector<std::string> names);

void publish_fit(Console& console, ResultFolder& folder, const Inputs& inputs, const FitConfig& config,
                 const FitInput& input, const Analysis& analysis);

void publish_study(Console& console, ResultFolder& folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, const std::vector<ScenarioResults>& results);

}  // namespace bml
