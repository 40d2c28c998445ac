#pragma once

#include <string_view>

#include "config/data_config.hpp"
#include "input/spatial_layer.hpp"
#include "prepare/dataset.hpp"

namespace bml {

bool is_longitude_name(std::string_view name);
bool is_latitude_name(std::string_view name);

// Whether the values could be degrees in one order or the other, apart from codes for no data and a few slips.
bool could_be_degrees(const Points& all);

// Reads the columns config.coordinates. Unless the config says otherwise, they are degrees if their names and values
// both fit. Refuses degrees that are swapped or out of range.
Points read_points(const Table& table, const DataConfig& config, Findings& findings);

// Makes a fit's config geographic. The user gave lengths in the reference system's unit, and they keep their meaning on
// the ground.
void turn_to_degrees(Json& config, double meters_per_unit);

// Doubts a geometry whose plane gives wrong distances: one in a projection far from true scale, or one without a
// reference system that could be degrees. The latter matters only if distances choose the neighbors.
void screen_plane(const SpatialLayer& layer, const Points& points, const std::string& section, const DataNeeds& needs,
                  Findings& findings);

}  // namespace bml
