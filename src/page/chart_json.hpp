#pragma once

#include "config/json.hpp"
#include "plot/chart.hpp"

namespace bml {

// Describes a chart for another program to draw. A coordinate is a number, null if missing, or "Inf" or "-Inf" for a
// side of the frame.
Json chart_json(const Chart& chart);

}  // namespace bml
