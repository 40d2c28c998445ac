#pragma once

#include "read/data_source.hpp"

namespace bml {

// The columns whose first value is WKT, or whose second is, so that a bad first cell gets an error of its own.
std::vector<std::string> wkt_columns(const TableSource& table);

// Makes such a column the source's geometry, as if a layer had it.
void take_geometry_from(const std::string& column, const LayerRequest& request, DataSource& source);

}  // namespace bml
