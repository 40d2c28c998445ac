#pragma once

#include <memory>

#include "input/inputs.hpp"
#include "input/spatial_layer.hpp"
#include "read/table_source.hpp"

namespace bml {

// A data file of any format, or what a caller lends in its place, opened as a table.
struct DataSource {
  std::unique_ptr<TableSource> table;
  // Empty unless a module read it. Its values have moved to `table`.
  SpatialLayer layer;
  std::vector<std::string> notes;
};

// The request's columns also help to find the header. Its path and layer are filled in from the config.
DataSource open_data(const DataConfig& config, LayerRequest request, Inputs& inputs);

}  // namespace bml
