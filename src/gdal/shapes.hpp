#pragma once

#include <ogrsf_frmts.h>

#include "gdal/ground_projection.hpp"
#include "input/spatial_layer.hpp"

namespace bml {

// Turns a layer's geometries into points and outlines, in degrees if its reference system has angles. If the request
// asks for degrees, projected points become them too. Their outlines stay in the plane, where their edges are straight.
class ShapeReader {
 public:
  // Notes what the reference system says in `result`.
  ShapeReader(const OGRSpatialReference* system, const LayerRequest& request, SpatialLayer& result);

  // The point or the centroid, and nothing for an empty geometry. Adds the outlines if the request wants them.
  std::optional<Point2> read(OGRGeometry* geometry, std::size_t feature);

 private:
  void transform_to(const OGRSpatialReference& wanted, const OGRSpatialReference& own);
  std::optional<Point2> center_of(OGRGeometry* geometry, std::size_t feature);
  Point2 on_ground(Point2 point, std::size_t feature);
  void add_rings(const OGRGeometry& geometry, std::size_t feature);

  const LayerRequest& request_;
  SpatialLayer& result_;
  std::unique_ptr<OGRCoordinateTransformation, void (*)(OGRCoordinateTransformation*)> transformation_{
      nullptr, OGRCoordinateTransformation::DestroyCT};
  bool is_on_globe_ = false;
  // Grads and radians are not 1.
  double degrees_per_unit_ = 1;
  std::optional<GroundProjection> projection_;
  // The box around the projected points so far.
  OGREnvelope seen_;
};

}  // namespace bml
