#pragma once

#include "input/config_file.hpp"
#include "prepare/fit_input.hpp"

namespace bml {

// Reads the input of a new fit. What the data settles where `file` is silent, such as that its coordinates are degrees,
// goes into `config`, so that the resolved config repeats the fit and predictions agree with it.
FitInput read_settled_input(ConfigFile file, FitConfig& config, Inputs& inputs, const ProgressCallback& progress = {});

}  // namespace bml
