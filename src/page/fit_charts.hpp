#pragma once

#include <vector>

#include "config/json.hpp"
#include "plot/chart.hpp"

// A fit's charts, from its summary and its plot data. Where there is nothing to draw, there are none.
namespace bml {

std::vector<Chart> interval_charts(const Json& summary);
std::vector<Chart> resampling_charts(const Json& summary, const Json& data);
std::vector<Chart> running_average_charts(const Json& summary, const Json& data);
std::vector<Chart> profile_charts(const Json& data);
// Draws the fitted curve of each polynomial or spline that is a term by itself.
std::vector<Chart> curve_charts(const Json& summary, const Json& data);
// Draws the coefficients of each i() by level, around the reference.
std::vector<Chart> event_study_charts(const Json& summary);
// Draws each slope against the width of the cells within which rows are compared.
std::vector<Chart> scale_charts(const Json& summary);
std::vector<Chart> conley_charts(const Json& summary);
std::vector<Chart> correlation_charts(const Json& summary);

}  // namespace bml
