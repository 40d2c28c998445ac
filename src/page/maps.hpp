#pragma once

#include <vector>

#include "config/json.hpp"
#include "plot/chart.hpp"

namespace bml {

// One coding with its buffer, and the blocks, from a fit's plot data. There are none without coordinates.
std::vector<Chart> map_charts(const Json& summary, const Json& data);

// Maps the mean residual in squares. There is no map without coordinates, or for a fit by bml 0.1.
std::vector<Chart> residual_maps(const Json& summary, const Json& data);

std::vector<Chart> border_maps(const Json& summary, const Json& data);

}  // namespace bml
