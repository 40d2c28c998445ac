#pragma once

#include <memory>

#include "input/inputs.hpp"
#include "input/spatial_layer.hpp"
#include "read/table_source.hpp"

namespace bml {

// A data file of any format, or a caller's in-memory table, opened for reading.
struct DataSource {
  std::unique_ptr<TableSource> table;
  // Describes what the GDAL or ReadStat module read, if one was used. The values have moved to `table`.
  SpatialLayer layer;
  std::vector<std::string> notes;
};

// Opens the config's data. request.columns also helps to find the header; the path and layer come from the config.
DataSource open_data(const DataConfig& config, LayerRequest request, Inputs& inputs);

// Gives a workbook or a statistical file as CSV, and nothing for a file of any other kind.
std::optional<std::string> cells_as_csv(const Path& file, Inputs& inputs);

}  // namespace bml
