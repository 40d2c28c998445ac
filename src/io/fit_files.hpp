#pragma once

#include "io/fit_input.hpp"
#include "io/result_folder.hpp"

namespace bml {

// The tables and the config.
std::vector<std::string> fit_file_names(const FitConfig& config);

void stage_fit_files(ResultFolder& folder, const FitConfig& config, const FitInput& input, const Result& result);

}  // namespace bml
