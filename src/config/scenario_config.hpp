#pragma once

#include "config/design_config.hpp"
#include "config/json.hpp"
#include "study/scenario.hpp"

namespace bml {

// One scenario as its config gives it, before any file is read.
struct ScenarioConfig {
  DesignConfig design;
  NeighborConfig design_neighbors;
  AnalysisConfig analysis;
  Formula formula;
  Redraw redraw;
  std::vector<StudyTest> tests;
  std::size_t replications = 0;
  // With every default filled in.
  Json resolved;
  // The default of each of its keys, as JSON text, which takes a tenth of the memory.
  std::string defaults;
  UserParts user{};
};

inline bool is_placebo(const ScenarioConfig& config) { return config.design.design.layout.is_fit; }

// Reads a study config that has no `vary` or `cases`.
ScenarioConfig read_scenario_config(const Json& document, const Path& directory);

// The columns that simulated data has.
std::vector<std::string> simulated_columns(const Design& design);

}  // namespace bml
