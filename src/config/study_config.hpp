#pragma once

#include <functional>

#include "config/scenario_config.hpp"

namespace bml {

struct ScenarioLabel {
  std::string case_name;
  // In step with StudyConfig::varied_keys.
  std::vector<Json> values;
};

struct StudyConfig {
  std::vector<std::string> varied_keys;
  // All cases times all combinations, the last key changing fastest.
  std::vector<ScenarioConfig> scenarios;
  std::vector<ScenarioLabel> labels;
  // The config with every default that all scenarios share, and with full paths.
  Json resolved;
  // The keys that no scenario uses.
  std::vector<std::string> unused_keys;
};

StudyConfig read_study_config(const Json& document, const Path& directory);

// Whether the cases and `vary` of a valid config leave a key at its top without effect.
bool every_scenario_overwrites(const Json& document, std::string_view path);

// Replaces every path in a config, also those under `vary` and `cases`.
Json with_files_replaced(Json config, const std::function<std::string(const std::string&)>& replace);

// The sets of two or more scenarios that differ in size, and otherwise only in their methods, tests and replications.
std::vector<std::vector<std::size_t>> size_groups(const StudyConfig& config, const std::vector<std::size_t>& sizes);

}  // namespace bml
