#pragma once

#include "prepare/fit_input.hpp"

namespace bml {

// The content of a fit's summary.json.
Json fit_summary(const FitConfig& config, const FitInput& input, const Result& result);

// Calls visit(kind, row) for each impact, with the predictor as the row's term.
void each_impact(const MethodResult& method, const std::function<void(const char*, const Estimate&)>& visit);

// Orders the methods with the headline first, as the lists of combinations and impacts do.
std::vector<const MethodResult*> headline_first(const Result& result);

// Adds "warnings" and, in step with it, "warning_codes".
void add_warnings(Json& summary, const std::vector<Warning>& warnings);

}  // namespace bml
