#pragma once

#include "read/data_source.hpp"

namespace bml {

// Reads a file with the GDAL or ReadStat module, as its format requires. `source` is its name in messages.
DataSource open_layer(const DataConfig& config, const std::string& source, LayerRequest request, Inputs& inputs);

}  // namespace bml
