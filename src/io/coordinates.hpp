#pragma once

#include <array>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "data/table.hpp"

namespace bml {

bool is_longitude_name(std::string_view name);
bool is_latitude_name(std::string_view name);

// Refuses degrees that are swapped or out of range, and warns of degrees taken as a plane.
Points read_points(const Table& table, const std::array<std::string, 2>& names, bool geographic,
                   std::vector<Warning>& warnings);

}  // namespace bml
