#pragma once

#include "prepare/fit_input.hpp"
#include "summary/result_table.hpp"

namespace bml {

// The tables that the config asks for. `result` is not read until their rows are written.
std::vector<ResultTable> fit_result_tables(const FitConfig& config, const FitInput& input, const Result& result);

}  // namespace bml
