#pragma once

#include "read/data_source.hpp"

namespace bml {

// Reads a file with the GDAL or ReadStat module, as its format requires. `source` is its name in messages.
DataSource open_layer(const DataConfig& config, const std::string& source, const LayerRequest& request, Inputs& inputs);

// Gives all the cells of a workbook's only sheet, or of a statistical file with its names above them, as CSV.
std::string layer_as_csv(const Path& file, Inputs& inputs);

}  // namespace bml
