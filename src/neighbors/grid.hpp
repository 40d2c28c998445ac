#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "space/locations.hpp"

namespace bml {

// Columns count from the west, and rows from the south.
struct GridCell {
  std::int64_t column;
  std::int64_t row;
};

// Each unit's cell. Refuses points that are not on a regular grid; `need` names the setting that asks for one.
std::vector<GridCell> grid_cells(const Locations& locations, std::string_view need);

}  // namespace bml
