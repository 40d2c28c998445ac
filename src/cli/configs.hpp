#pragma once

#include "cli/console.hpp"
#include "config/fit_config.hpp"
#include "config/study_config.hpp"
#include "io/config_file.hpp"

namespace bml {

// These read a config, and warn of the keys that have no effect.
FitConfig fit_config_of(const ConfigFile& file, Console& console);
StudyConfig study_config_of(const ConfigFile& file, Console& console);

}  // namespace bml
