#pragma once

#include "prepare/fit_input.hpp"

namespace bml {

// The content of a fit's summary.json.
Json fit_summary(const FitConfig& config, const FitInput& input, const Result& result);

// The order in which combinations are listed.
std::vector<const MethodResult*> headline_first(const Result& result);

// Adds "warnings" and, in step with it, "warning_codes".
void add_warnings(Json& summary, const std::vector<Warning>& warnings);

}  // namespace bml
