#pragma once

#include <memory>
#include <optional>

#include <ogrsf_frmts.h>

#include "space/locations.hpp"

namespace bml {

// Relates a projected reference system to the ground.
class GroundProjection {
 public:
  explicit GroundProjection(const OGRSpatialReference& system);

  // Gives longitude and latitude, or nothing for a point outside the projection.
  std::optional<Point2> degrees_of(Point2 point) const;
  // Gives the true length of one unit at this point, in the direction where that is furthest from 1.
  double scale_at(Point2 point) const;

 private:
  std::unique_ptr<OGRCoordinateTransformation, void (*)(OGRCoordinateTransformation*)> to_angles_{
      nullptr, OGRCoordinateTransformation::DestroyCT};
  double degrees_per_angle_ = 1;
  double meters_per_unit_;
};

}  // namespace bml
