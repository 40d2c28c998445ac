#pragma once

#include "io/delimited_file.hpp"
#include "io/inputs.hpp"
#include "io/spatial_layer.hpp"

namespace bml {

// A data file of any format, opened as a table.
struct DataSource {
  DelimitedFile file;
  // Empty for delimited text. Its own text has moved to `file`.
  SpatialLayer layer;
  std::vector<std::string> notes;
};

// The request's columns also help to find the header. Its path and layer are filled in from the config.
DataSource open_data(const DataConfig& config, LayerRequest request, Inputs& inputs);

}  // namespace bml
