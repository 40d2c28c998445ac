#include "cli/configs.hpp"

#include <fmt/format.h>

#include "core/wording.hpp"

namespace bml {
namespace {

void warn_of_unused_keys(const std::vector<std::string>& keys, Console& console) {
  if (keys.empty()) return;
  console.warn({{"unused_keys", fmt::format("With the other settings, these keys have no effect: {}.", listed(keys))}});
}

}  // namespace

FitConfig fit_config_of(const ConfigFile& file, Console& console) {
  FitConfig config = file.read(read_fit_config);
  warn_of_unused_keys(config.unused_keys, console);
  return config;
}

StudyConfig study_config_of(const ConfigFile& file, Console& console) {
  StudyConfig config = file.read(read_study_config);
  std::vector<std::string> unused = config.unused_keys;
  // In the file such a value is a usual placeholder, but --set was meant to change something.
  for (const std::string& key : file.overridden_keys()) {
    if (every_scenario_overwrites(file.document(), key)) unused.push_back(key + " (vary or the cases overwrite it)");
  }
  warn_of_unused_keys(unused, console);
  return config;
}

}  // namespace bml
