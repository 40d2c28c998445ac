#pragma once

#include <ogrsf_frmts.h>

#include "gdal/format_faults.hpp"
#include "input/spatial_layer.hpp"

namespace bml {

// Fills in the layer's columns, with its key and the points of its geometry among them.
void read_features(GDALDataset& dataset, OGRLayer& layer, const LayerRequest& request, SpatialLayer& result);

// GDAL makes no field of GeoJSON's integer ids, and invents those that are absent or repeated. They are read from the
// features' own text, for which the file must be opened with NATIVE_DATA.
bool needs_json_ids(GDALDataset& dataset, const LayerRequest& request);

void read_sheet(OGRLayer& layer, const DateSpelling& dates, SpatialLayer& result);

}  // namespace bml
