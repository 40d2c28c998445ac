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
  // Notes on anything unusual in how the files were read.
  std::set<std::string> notes;
  // Holds each scenario's default settings, as JSON text.
  std::vector<std::string> defaults;
  bool has_lent_links = false;
};

// Builds as much of a scenario as its config determines without reading any file.
Scenario scenario_without_files(const ScenarioConfig& config);

// Copies the true parameter values that the settings state into scenario.given_truths.
void take_truths(const Json& settings, Scenario& scenario);

StudyInput read_study_input(const StudyConfig& config, Inputs& inputs);

// Writes into a study's resolved config whether its layout was taken as degrees, if all scenarios agree on that.
void record_geographic(const StudyInput& input, Json& resolved);

}  // namespace bml
