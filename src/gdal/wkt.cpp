#include <charconv>
#include <stdexcept>

#include "gdal/shapes.hpp"
#include "input/column_builder.hpp"

namespace bml {
namespace {

// Takes PostGIS's "SRID=4326;" from the front. 0 if there is none.
int take_system_code(std::string& text) {
  const std::size_t end = text.find(';');
  if (!STARTS_WITH_CI(text.c_str(), "SRID=") || end == std::string::npos) return 0;
  int code = 0;
  if (std::from_chars(text.data() + 5, text.data() + end, code).ptr == text.data() + end) text.erase(0, end + 1);
  return code;
}

OGRGeometryUniquePtr parse_wkt(const std::string& text) {
  const char* rest = text.c_str();
  OGRGeometry* parsed = nullptr;
  const OGRErr outcome = OGRGeometryFactory::createFromWkt(&rest, nullptr, &parsed);
  OGRGeometryUniquePtr geometry(parsed);
  if (outcome != OGRERR_NONE || *rest != 0)
    throw std::runtime_error("it is not WKT. Export it again; spreadsheets cut long cells short.");
  return geometry;
}

}  // namespace

extern "C" void bml_read_wkt(const LayerRequest& request, std::size_t rows,
                             const std::function<std::string(std::size_t)>& text_of, SpatialLayer& result) {
  const CPLErrorHandlerPusher silence(CPLQuietErrorHandler);
  result.has_geometry = true;
  result.columns.assign(2, {LayerColumn::Type::numbers, std::vector(rows, no_number)});
  std::optional<ShapeReader> shapes;
  int first_code = 0;
  for (std::size_t& row = result.features; row < rows; ++row) {
    std::string text = text_of(row);
    if (text.empty()) continue;
    try {
      const int code = take_system_code(text);
      if (!shapes) {
        OGRSpatialReference system;
        if (code != 0 && system.importFromEPSG(code) != OGRERR_NONE)
          throw std::runtime_error("its SRID is no EPSG code. Remove it, and set data.geographic.");
        system.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
        shapes.emplace(code != 0 ? &system : nullptr, request, result);
        first_code = code;
      }
      if (code != first_code)
        throw std::runtime_error("its SRID is not that of the first row. Give all one reference system.");
      const auto point = shapes->read(parse_wkt(text).get(), row);
      for (std::size_t axis = 0; point && axis < 2; ++axis) result.columns[axis].numbers[row] = (*point)[axis];
    } catch (const std::runtime_error& error) {
      result.error = error.what();
      return;
    }
  }
}

}  // namespace bml
