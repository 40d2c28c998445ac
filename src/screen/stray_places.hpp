#pragma once

#include <array>
#include <vector>

#include "bml/graph.hpp"
#include "config/data_config.hpp"
#include "screen/findings.hpp"
#include "table/table.hpp"

namespace bml {

// Returns roughly the 5th and 95th percentiles, from an evenly spaced sample of the values.
std::array<double, 2> usual_range(const std::vector<double>& values);

// Lists, in order, the rows that lie far from the rest at (0, 0) or at a code for no data.
std::vector<std::size_t> rows_without_place(const Points& points);

// Doubts those rows, and warns of any others that lie far off the map.
void screen_places(const Table& table, const Points& points, const DataConfig& config, Findings& findings);

}  // namespace bml
