#pragma once

#include "prepare/fit_input.hpp"
#include "summary/result_table.hpp"

namespace bml {

struct FitResults {
  const FitConfig& config;
  const FitInput& input;
  const Result& result;
};

// The list of a fit's tables.
const std::vector<TableSpec<FitResults>>& fit_table_specs();

}  // namespace bml
