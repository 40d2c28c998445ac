#pragma once

#include "bml/result.hpp"
#include "config/json.hpp"
#include "diagnose/illustrations.hpp"
#include "prepare/fit_input.hpp"

namespace bml {

// A fit's plot_data.json: what its report draws that summary.json does not hold.
Json fit_plot_data(const FitInput& input, const Result& result, const Illustrations& illustrations);

}  // namespace bml
