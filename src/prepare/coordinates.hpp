#pragma once

#include <array>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "table/table.hpp"

namespace bml {

bool is_longitude_name(std::string_view name);
bool is_latitude_name(std::string_view name);

// Refuses degrees that are swapped or out of range, and warns of degrees taken as a plane and of a stray (0, 0).
Points read_points(const Table& table, const std::array<std::string, 2>& names, bool geographic,
                   std::vector<Warning>& warnings);

// Warns if the coordinates of a geometry without a reference system could be degrees.
void warn_if_degrees(const Points& points, std::vector<Warning>& warnings);

}  // namespace bml
