#include "gdal/ground_projection.hpp"

#include <cmath>
#include <numbers>

namespace bml {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

}  // namespace

GroundProjection::GroundProjection(const OGRSpatialReference& system) : meters_per_unit_(system.GetLinearUnits()) {
  // A projection that cannot be undone is no fault of the file.
  const CPLErrorStateBackuper errors;
  // The angles stay on the projection's own datum, so no grid of shifts is needed.
  OGRSpatialReference angles;
  if (angles.CopyGeogCSFrom(&system) != OGRERR_NONE) return;
  angles.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  degrees_per_angle_ = angles.GetAngularUnits() / radians_per_degree;
  to_angles_.reset(OGRCreateCoordinateTransformation(&system, &angles));
}

std::optional<Point2> GroundProjection::degrees_of(Point2 point) const {
  const CPLErrorStateBackuper errors;
  if (!to_angles_ || to_angles_->Transform(1, &point.front(), &point.back()) == 0 ||
      !std::isfinite(point[0] + point[1]))
    return std::nullopt;
  return Point2{point[0] * degrees_per_angle_, point[1] * degrees_per_angle_};
}

double GroundProjection::scale_at(Point2 point) const {
  const std::optional<Point2> here = degrees_of(point);
  if (!here || std::abs((*here)[1]) > 89) return 1;
  constexpr double step_meters = 100;
  const double step = step_meters / meters_per_unit_;
  const double diagonal = step / std::numbers::sqrt2;
  double worst = 1;
  for (const Point2 move : {Point2{step, 0}, {0, step}, {diagonal, diagonal}, {diagonal, -diagonal}}) {
    const std::optional<Point2> there = degrees_of({point[0] + move[0], point[1] + move[1]});
    if (!there) continue;
    const double across = std::remainder((*there)[0] - (*here)[0], 360) * std::cos((*here)[1] * radians_per_degree);
    const double scale =
        std::hypot(across, (*there)[1] - (*here)[1]) * radians_per_degree * 1000 * earth_radius_km / step_meters;
    if (std::abs(scale - 1) > std::abs(worst - 1)) worst = scale;
  }
  return worst;
}

}  // namespace bml
