#include "gdal/shapes.hpp"

#include <cmath>
#include <functional>
#include <numbers>
#include <stdexcept>

#include <fmt/format.h>

namespace bml {
namespace {

class VertexMover final : public OGRDefaultGeometryVisitor {
 public:
  explicit VertexMover(std::function<Point2(Point2)> move) : move_(std::move(move)) {}

  using OGRDefaultGeometryVisitor::visit;
  void visit(OGRPoint* vertex) override {
    const Point2 moved = move_({vertex->getX(), vertex->getY()});
    vertex->setX(moved[0]);
    vertex->setY(moved[1]);
  }

 private:
  std::function<Point2(Point2)> move_;
};

void move_vertices(OGRGeometry& geometry, std::function<Point2(Point2)> move) {
  VertexMover mover(std::move(move));
  geometry.accept(&mover);
}

OGREnvelope envelope_of(const OGRGeometry& geometry) {
  OGREnvelope box;
  geometry.getEnvelope(&box);
  return box;
}

double width_of(const OGRGeometry& geometry) { return envelope_of(geometry).MaxX - envelope_of(geometry).MinX; }

// A shape across 180 degrees is stored as parts at both edges of the map, or as a ring that jumps between them. This
// gives it in one piece, east of 0; or nothing for any other shape.
OGRGeometryUniquePtr joined_across_date_line(const OGRGeometry& geometry) {
  if (width_of(geometry) <= 180) return nullptr;
  OGRGeometryUniquePtr joined(geometry.clone());
  const auto move_part = [](OGRGeometry& part) {
    const OGREnvelope box = envelope_of(part);
    const bool jumps = box.MaxX - box.MinX > 270 && box.MaxX - box.MinX < 360;
    move_vertices(part, [&](Point2 vertex) {
      return Point2{vertex[0] + ((jumps ? vertex[0] : box.MaxX) < 0 ? 360 : 0), vertex[1]};
    });
  };
  if (OGR_GT_IsSubClassOf(wkbFlatten(geometry.getGeometryType()), wkbGeometryCollection) != 0) {
    for (OGRGeometry* part : *joined->toGeometryCollection()) move_part(*part);
  } else {
    move_part(*joined);
  }
  return width_of(*joined) < std::min(width_of(geometry), 270.0) ? std::move(joined) : nullptr;
}

std::string linear_unit_of(const OGRSpatialReference& system) {
  const char* name = nullptr;
  const double meters = system.GetLinearUnits(&name);
  for (const auto& [length, unit] :
       {std::pair{1.0, "m"}, {1000.0, "km"}, {0.3048, "feet"}, {1200.0 / 3937, "US survey feet"}}) {
    if (std::abs(meters / length - 1) < 1e-8) return unit;
  }
  return name == nullptr ? "" : name;
}

std::string wkt_of(const OGRSpatialReference& system) {
  char* text = nullptr;
  constexpr std::array<const char*, 2> options{"FORMAT=WKT2", nullptr};
  system.exportToWkt(&text, options.data());
  const std::unique_ptr<char, void (*)(void*)> owner(text, VSIFree);
  return text == nullptr ? "" : text;
}

}  // namespace

ShapeReader::ShapeReader(const OGRSpatialReference* system, const LayerRequest& request, SpatialLayer& result)
    : request_(request), result_(result) {
  // A GeoPackage marks data without a reference system by such a name.
  if (system != nullptr && system->GetName() != nullptr &&
      std::string_view(system->GetName()).starts_with("Undefined "))
    system = nullptr;
  OGRSpatialReference wanted;
  wanted.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  if (system != nullptr && wanted.importFromWkt(request.reference_system.c_str()) == OGRERR_NONE) {
    transform_to(wanted, *system);
    system = &wanted;
  }
  if (system != nullptr) result.reference_system = wkt_of(*system);
  result.geographic = system != nullptr && system->IsGeographic() != 0;
  if (system != nullptr && system->IsProjected() != 0) {
    result.linear_unit = linear_unit_of(*system);
    result.meters_per_unit = system->GetLinearUnits();
    if (request.geographic.value_or(true)) projection_.emplace(*system);
  }
  is_on_globe_ = request.geographic.value_or(result.geographic);
  const double degrees = result.geographic && is_on_globe_ ? system->GetAngularUnits() * 180 / std::numbers::pi : 1;
  if (std::abs(degrees - 1) > 1e-6) degrees_per_unit_ = degrees;
}

void ShapeReader::transform_to(const OGRSpatialReference& wanted, const OGRSpatialReference& own) {
  constexpr std::array<const char*, 2> options{"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", nullptr};
  if (own.IsSame(&wanted, options.data()) != 0) return;
  const auto name_of = [](const OGRSpatialReference& system) {
    return system.GetName() == nullptr ? "?" : system.GetName();
  };
  // A ballpark transformation ignores the shift between datums, which can be hundreds of meters.
  OGRCoordinateTransformationOptions exact;
  exact.SetBallparkAllowed(false);
  transformation_.reset(OGRCreateCoordinateTransformation(&own, &wanted, exact));
  if (!transformation_)
    throw std::runtime_error(
        fmt::format("its reference system is {}, and cannot be transformed to the fit's, {}. Save it in that one.",
                    name_of(own), name_of(wanted)));
  result_.notes.push_back(fmt::format("transformed from {} to the fit's {}.", name_of(own), name_of(wanted)));
}

std::optional<Point2> ShapeReader::read(OGRGeometry* geometry, std::size_t feature) {
  const std::optional<Point2> center = center_of(geometry, feature);
  return center ? std::optional(on_ground(*center, feature)) : std::nullopt;
}

Point2 ShapeReader::on_ground(Point2 point, std::size_t feature) {
  // Codes for no data, such as (-9999, -9999), must stay as they are to be found.
  if (!projection_ || point[0] == point[1] || !std::isfinite(point[0] + point[1])) return point;
  // A file that claims a projection may hold degrees, as the request says. Its first point tells.
  if (is_on_globe_ && seen_.IsInit() == 0 && std::abs(point[0]) <= 360 && std::abs(point[1]) <= 90) {
    projection_.reset();
    return point;
  }
  const OGREnvelope before = seen_;
  seen_.Merge(point[0], point[1]);
  if (is_on_globe_) {
    if (const std::optional<Point2> degrees = projection_->degrees_of(point)) return *degrees;
    throw std::runtime_error(fmt::format(
        "feature {} lies outside its projection. Correct it, or set data.geographic to false.", feature + 1));
  }
  // The scale changes smoothly, so the points that widen the map show how far it goes.
  if (before.IsInit() == 0 || before.Contains(seen_) == 0) {
    const double scale = projection_->scale_at(point);
    if (std::abs(scale - 1) > std::abs(result_.ground_scale - 1)) result_.ground_scale = scale;
  }
  return point;
}

std::optional<Point2> ShapeReader::center_of(OGRGeometry* geometry, std::size_t feature) {
  if (geometry == nullptr || geometry->IsEmpty() != 0) return std::nullopt;
  if (transformation_) {
    // A shape that has no place in the fit's system counts as empty.
    const CPLErrorStateBackuper errors;
    if (geometry->transform(transformation_.get()) != OGRERR_NONE) return std::nullopt;
  }
  if (degrees_per_unit_ != 1)
    move_vertices(*geometry, [&](Point2 vertex) {
      return Point2{degrees_per_unit_ * vertex[0], degrees_per_unit_ * vertex[1]};
    });
  if (wkbFlatten(geometry->getGeometryType()) == wkbPoint)
    return Point2{geometry->toPoint()->getX(), geometry->toPoint()->getY()};

  result_.has_polygons = result_.has_polygons || geometry->getDimension() == 2;
  if (request_.wants_rings) add_rings(*geometry, feature);
  // A file that claims degrees may be wrong about it.
  const OGREnvelope box = envelope_of(*geometry);
  const bool fits_globe =
      is_on_globe_ && std::max(-box.MinX, box.MaxX) <= 180.001 && std::max(-box.MinY, box.MaxY) <= 90.001;
  const OGRGeometryUniquePtr joined = fits_globe ? joined_across_date_line(*geometry) : nullptr;
  OGRPoint center;
  if ((joined ? *joined : *geometry).Centroid(&center) != OGRERR_NONE)
    throw std::runtime_error(fmt::format("feature {} has no centroid. Repair its geometry.", feature + 1));
  return Point2{joined && center.getX() > 180 ? center.getX() - 360 : center.getX(), center.getY()};
}

void ShapeReader::add_rings(const OGRGeometry& geometry, std::size_t feature) {
  const OGRwkbGeometryType type = wkbFlatten(geometry.getGeometryType());
  if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection) != 0) {
    for (const OGRGeometry* part : *geometry.toGeometryCollection()) add_rings(*part, feature);
  } else if (geometry.hasCurveGeometry() != 0) {
    add_rings(*OGRGeometryUniquePtr(geometry.getLinearGeometry()), feature);
  } else if (type == wkbPolygon) {
    for (const OGRLinearRing* outline : *geometry.toPolygon()) {
      Ring& ring = result_.rings.emplace_back(Ring{feature});
      for (int vertex = 0; vertex < outline->getNumPoints(); ++vertex) {
        // The two edges of the map are one meridian.
        ring.vertices.push_back(
            {is_on_globe_ && outline->getX(vertex) == -180 ? 180 : outline->getX(vertex), outline->getY(vertex)});
        if (!std::isfinite(outline->getX(vertex) + outline->getY(vertex))) {
          throw std::runtime_error(
              fmt::format("feature {} has a vertex that is not finite. Repair or remove it.", feature + 1));
        }
      }
    }
  }
}

}  // namespace bml
