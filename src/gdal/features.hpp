#pragma once

#include <ogrsf_frmts.h>

#include "read/spatial_layer.hpp"

namespace bml {

// Fills in the layer's columns, with its key and the points of its geometry among them.
void read_features(GDALDataset& dataset, OGRLayer& layer, const LayerRequest& request, SpatialLayer& result);

void read_sheet(OGRLayer& layer, const LayerRequest& request, SpatialLayer& result);

}  // namespace bml
