#pragma once

#include <ogrsf_frmts.h>

#include "input/spatial_layer.hpp"

namespace bml {

// Turns a layer's geometries into points and outlines, in degrees if its reference system has angles.
class ShapeReader {
 public:
  // Notes what the reference system says in `result`.
  ShapeReader(const OGRSpatialReference* system, const LayerRequest& request, SpatialLayer& result);

  // The point or the centroid, and nothing for an empty geometry. Adds the outlines if the request wants them.
  std::optional<Point2> read(OGRGeometry* geometry, std::size_t feature);

 private:
  void add_rings(const OGRGeometry& geometry, std::size_t feature);

  const LayerRequest& request_;
  SpatialLayer& result_;
  bool is_on_globe_ = false;
  // Grads and radians are not 1.
  double degrees_per_unit_ = 1;
};

}  // namespace bml
