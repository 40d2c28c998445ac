// The optional module that reads shapefiles, GeoPackages, GeoJSON and xlsx.
#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include <cpl_http.h>
#include <fmt/format.h>
#include <ogrsf_frmts.h>

#include "io/spatial_layer.hpp"

namespace bml {
namespace {

// A local file can still name a URL, as GeoJSON's "crs" does.
CPLHTTPResult* refuse_fetch(const char* /*url*/, CSLConstList /*options*/, GDALProgressFunc /*progress*/,
                            void* /*progress_data*/, CPLHTTPFetchWriteFunc /*write*/, void* /*write_data*/,
                            void* /*user_data*/) {
  auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
  result->nStatus = 1;
  result->pszErrBuf = CPLStrdup("bml reads local files only");
  return result;
}

void throw_if_failed(const char* advice) {
  if (CPLGetLastErrorType() >= CE_Failure)
    throw std::runtime_error(fmt::format("GDAL says: {} {}", CPLGetLastErrorMsg(), advice));
}

GDALDatasetUniquePtr open_local(const std::string& path) {
  if (!path.starts_with('/') || path.starts_with("/vsi"))
    throw std::runtime_error("GDAL would not take this path for a local file. Move the file.");
  CPLSetErrorHandler(CPLQuietErrorHandler);
  CPLHTTPSetFetchCallback(refuse_fetch, nullptr);
  OSRSetPROJEnableNetwork(FALSE);
  // A sheet comes as it is, and its header and types are found as for a CSV file.
  CPLSetConfigOption("OGR_XLSX_HEADERS", "DISABLE");
  CPLSetConfigOption("OGR_XLSX_FIELD_TYPES", "STRING");
  GDALAllRegister();
  CPLErrorReset();
  constexpr std::array<const char*, 5> drivers{"ESRI Shapefile", "GPKG", "GeoJSON", "XLSX", nullptr};
  GDALDatasetUniquePtr dataset(
      GDALDataset::Open(path.c_str(), GDAL_OF_VECTOR | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR, drivers.data()));
  constexpr const char* advice = "Export it again; a shapefile needs its .shx and .dbf beside it.";
  throw_if_failed(advice);
  if (!dataset) throw std::runtime_error(fmt::format("GDAL cannot open it. {}", advice));
  return dataset;
}

OGRLayer& choose_layer(GDALDataset& dataset, const LayerRequest& request, SpatialLayer& result) {
  std::vector<OGRLayer*> layers;
  std::vector<std::string> names;
  for (OGRLayer* layer : dataset.GetLayers()) {
    if (request.layer == layer->GetName()) return *layer;
    // QGIS keeps its styles in a table of their own, and workbooks often have empty sheets.
    if (std::string_view(layer->GetName()) == "layer_styles" || (result.is_sheet && layer->GetFeatureCount() == 0))
      continue;
    layers.push_back(layer);
    names.push_back(fmt::format("\"{}\"", layer->GetName()));
  }
  if (layers.empty()) throw std::runtime_error("it holds no table. Export the data again.");
  if (!request.layer.empty() || (layers.size() > 1 && !result.is_sheet)) {
    throw std::runtime_error(fmt::format("its layers are {}. Set data.layer to one of them.", fmt::join(names, ", ")));
  }
  if (layers.size() > 1)
    result.note = fmt::format("read the first of the sheets {}; data.layer chooses another.", fmt::join(names, ", "));
  return *layers[0];
}

void append_quoted(std::string& text, std::string_view cell) {
  text += '"';
  for (const char letter : cell) text.append(letter == '"' ? 2 : 1, letter == '\n' || letter == '\r' ? ' ' : letter);
  text += "\",";
}

// GDAL writes a date as 2020/07/01, and gives a sheet's dates as such text.
std::string with_iso_date(std::string cell) {
  constexpr std::string_view pattern = "0000/00/00";
  const auto fits = [](char wanted, char letter) {
    return wanted == '0' ? letter >= '0' && letter <= '9' : letter == wanted;
  };
  if (cell.size() >= pattern.size() && std::equal(pattern.begin(), pattern.end(), cell.begin(), fits))
    cell[4] = cell[7] = '-';
  return cell;
}

void append_field(std::string& text, const OGRFeature& feature, int field, bool is_sheet) {
  const OGRFieldType type = feature.GetFieldDefnRef(field)->GetType();
  if (!feature.IsFieldSetAndNotNull(field)) {
    text += ',';
  } else if (type == OFTReal) {
    text += fmt::format("{},", feature.GetFieldAsDouble(field));
  } else if (type == OFTDate || type == OFTDateTime || is_sheet) {
    append_quoted(text, with_iso_date(feature.GetFieldAsString(field)));
  } else {
    append_quoted(text, feature.GetFieldAsString(field));
  }
}

void add_rings(const OGRGeometry& geometry, std::size_t feature, std::vector<Ring>& rings) {
  const OGRwkbGeometryType type = wkbFlatten(geometry.getGeometryType());
  if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection) != 0) {
    for (const OGRGeometry* part : *geometry.toGeometryCollection()) add_rings(*part, feature, rings);
  } else if (geometry.hasCurveGeometry() != 0) {
    add_rings(*OGRGeometryUniquePtr(geometry.getLinearGeometry()), feature, rings);
  } else if (type == wkbPolygon) {
    for (const OGRLinearRing* outline : *geometry.toPolygon()) {
      Ring& ring = rings.emplace_back(Ring{feature});
      for (int vertex = 0; vertex < outline->getNumPoints(); ++vertex) {
        ring.vertices.push_back({outline->getX(vertex), outline->getY(vertex)});
        if (!std::isfinite(outline->getX(vertex) + outline->getY(vertex))) {
          throw std::runtime_error(
              fmt::format("feature {} has a vertex that is not finite. Repair or remove it.", feature + 1));
        }
      }
    }
  }
}

// A feature without a geometry gets missing coordinates.
void append_geometry(const OGRGeometry* geometry, std::size_t feature, const LayerRequest& request,
                     SpatialLayer& result) {
  if (geometry == nullptr || geometry->IsEmpty() != 0) {
    result.text += ",,";
    return;
  }
  OGRPoint center;
  if (wkbFlatten(geometry->getGeometryType()) == wkbPoint) {
    center = *geometry->toPoint();
  } else if (geometry->Centroid(&center) != OGRERR_NONE) {
    throw std::runtime_error(fmt::format("feature {} has no centroid. Repair its geometry.", feature + 1));
  }
  result.text += fmt::format("{},{},", center.getX(), center.getY());
  result.has_polygons = result.has_polygons || geometry->getDimension() == 2;
  if (request.wants_rings) add_rings(*geometry, feature, result.rings);
}

void read_features(OGRLayer& layer, const LayerRequest& request, SpatialLayer& result) {
  OGRFeatureDefn& definition = *layer.GetLayerDefn();
  result.has_geometry = layer.GetGeomType() != wkbNone;
  result.geographic = layer.GetSpatialRef() != nullptr && layer.GetSpatialRef()->IsGeographic() != 0 &&
                      // A GeoPackage marks data without a reference system in this way.
                      std::string_view(layer.GetSpatialRef()->GetName()) != "Undefined geographic SRS";
  // A GeoPackage's key is a column to its users, but not a field to GDAL.
  const std::string key = layer.GetFIDColumn();
  const bool has_key = !key.empty() && definition.GetFieldIndex(key.c_str()) < 0;
  std::vector<bool> is_wanted;
  for (int field = 0; field < definition.GetFieldCount(); ++field) {
    const std::string name = definition.GetFieldDefn(field)->GetNameRef();
    is_wanted.push_back(request.all_columns || result.is_sheet ||
                        std::any_of(request.columns.begin(), request.columns.end(),
                                    [&](const std::string& column) { return EQUAL(column.c_str(), name.c_str()); }));
    if (result.is_sheet) continue;
    append_quoted(result.text, name);
    if (definition.GetFieldDefn(field)->GetType() == OFTString) result.text_fields.push_back(name);
  }
  if (has_key) append_quoted(result.text, key);
  // The last column has no name and is never empty, so that a feature without values still counts as a row.
  if (!result.is_sheet)
    result.text += result.has_geometry ? fmt::format("{},{},\n", geometry_east, geometry_north) : "\n";

  std::size_t count = 0;
  for (const auto& feature : layer) {
    for (int field = 0; field < definition.GetFieldCount(); ++field) {
      is_wanted[field] ? append_field(result.text, *feature, field, result.is_sheet) : result.text.push_back(',');
    }
    if (has_key) result.text += fmt::format("{},", feature->GetFID());
    if (result.has_geometry) append_geometry(feature->GetGeometryRef(), count, request, result);
    result.text += result.is_sheet ? "\n" : "1\n";
    ++count;
  }
  throw_if_failed("The file is damaged; export it again.");
}

}  // namespace

extern "C" void bml_read_layer(const LayerRequest& request, SpatialLayer& result) {
  try {
    const GDALDatasetUniquePtr dataset = open_local(request.path);
    result.is_sheet = std::string_view(dataset->GetDriverName()) == "XLSX";
    const CPLStringList files(dataset->GetFileList());
    for (int index = 0; index < files.size(); ++index) result.files.emplace_back(files[index]);
    read_features(choose_layer(*dataset, request, result), request, result);
  } catch (const std::runtime_error& error) {
    result.error = error.what();
  }
}

}  // namespace bml
