#pragma once

#include "prepare/fit_input.hpp"
#include "summary/result_table.hpp"

namespace bml {

struct FitResults {
  const FitConfig& config;
  const FitInput& input;
  const Result& result;
};

// Lists every table that a fit can write.
const std::vector<TableSpec<FitResults>>& fit_table_specs();

}  // namespace bml
