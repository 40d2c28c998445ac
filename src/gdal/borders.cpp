#include "neighbors/borders.hpp"

#include <stdexcept>

#include <ogr_api.h>
#include <ogr_geometry.h>

namespace bml {
namespace {

OGRMultiLineString lines_of(std::span<const Segment> segments) {
  OGRMultiLineString lines;
  for (const Segment& segment : segments) {
    OGRLineString line;
    for (const Point2& end : segment) line.addPoint(end[0], end[1]);
    lines.addGeometry(&line);
  }
  return lines;
}

}  // namespace

extern "C" bool bml_borders_meet(std::span<const Segment> first, std::span<const Segment> second, double gap,
                                 double length) {
  const CPLErrorHandlerPusher silence(CPLQuietErrorHandler);
  const OGRMultiLineString one = lines_of(first);
  const OGRMultiLineString other = lines_of(second);
  const double distance = one.Distance(&other);
  if (distance < 0)
    throw std::runtime_error("GDAL cannot compare borders, and may lack GEOS. Set neighbors.snap to false.");
  if (distance > gap || length == 0) return distance <= gap;
  const OGRGeometryUniquePtr strip(other.Buffer(gap, 4));
  const OGRGeometryUniquePtr shared(strip ? one.Intersection(strip.get()) : nullptr);
  return shared && OGR_G_Length(OGRGeometry::ToHandle(shared.get())) > length;
}

}  // namespace bml
