#pragma once

#include "config/fit_config.hpp"
#include "config/study_config.hpp"
#include "input/config_file.hpp"
#include "input/inputs.hpp"
#include "run/call.hpp"

// The config and the data that a request names.
namespace bml {

ConfigFile config_file_of(const Request& request);

// With the request's tables and links in place of files.
Loans loans_of(const Request& request, const Path& folder);
Inputs inputs_of(const Request& request, const ConfigFile& file);

// A resolved config or a run's record, in which what was lent has its own name again in place of a full path.
Json with_lent_names(const Request& request, Json document);

// These read a config, and warn of the keys that have no effect.
FitConfig fit_config_of(const ConfigFile& file, Call& call);
StudyConfig study_config_of(const ConfigFile& file, Call& call);

// Warns of the tables and links that nothing has read.
void warn_of_unused_loans(const ConfigFile& file, const Inputs& inputs, Call& call);

}  // namespace bml
