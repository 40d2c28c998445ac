#pragma once

#include <set>

#include "config/study_config.hpp"
#include "input/inputs.hpp"

namespace bml {

// Everything that a study reads, ready for run_study().
struct StudyInput {
  std::vector<Scenario> scenarios;
  // Each scenario's resolved config, with checksums in place of paths.
  Json settings = Json::array();
  std::vector<Warning> warnings;
  // How the files were read.
  std::set<std::string> notes;
  // For each scenario, as JSON text, what its absent keys stand for.
  std::vector<std::string> defaults;
  bool has_lent_links = false;
};

// A scenario with all that its config alone settles.
Scenario scenario_without_files(const ScenarioConfig& config);

// Sets the scenario's given true values from its settings.
void take_truths(const Json& settings, Scenario& scenario);

StudyInput read_study_input(const StudyConfig& config, Inputs& inputs);

}  // namespace bml
