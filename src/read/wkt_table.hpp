#pragma once

#include "read/data_source.hpp"

namespace bml {

// Finds columns of well-known text (WKT) geometry by their first two values, so a bad first cell gets its own error.
std::vector<std::string> wkt_columns(const TableSource& table);

// Parses a WKT column and makes it the source's geometry, as if it came from a spatial file.
void take_geometry_from(const std::string& column, const LayerRequest& request, DataSource& source);

}  // namespace bml
