// The optional module that reads shapefiles, GeoPackages, GeoJSON and xlsx.
#include <algorithm>
#include <array>
#include <stdexcept>

#include <cpl_http.h>
#include <fmt/format.h>
#include <ogrsf_frmts.h>

#include "gdal/format_faults.hpp"
#include "gdal/shapes.hpp"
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

GDALDatasetUniquePtr open_local(const std::string& path, bool as_raw_text) {
  if (std::stoi(GDALVersionInfo("VERSION_NUM")) < GDAL_COMPUTE_VERSION(3, 5, 0))
    throw std::runtime_error(
        "bml needs GDAL 3.5 or later, since earlier ones can open a URL that a file names. Update it.");
  if (!path.starts_with('/') || path.starts_with("/vsi"))
    throw std::runtime_error("GDAL would not take this path for a local file. Move the file.");
  CPLSetErrorHandler(CPLQuietErrorHandler);
  CPLHTTPSetFetchCallback(refuse_fetch, nullptr);
  OSRSetPROJEnableNetwork(FALSE);
  // A sheet comes as it is, and its header and types are found as for a CSV file.
  CPLSetConfigOption("OGR_XLSX_HEADERS", "DISABLE");
  CPLSetConfigOption("OGR_XLSX_FIELD_TYPES", "STRING");
  CPLSetThreadLocalConfigOption("SHAPE_ENCODING", as_raw_text ? "" : nullptr);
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

void append_field(std::string& text, const OGRFeature& feature, int field, bool is_sheet, const DateSpelling& dates) {
  const OGRFieldType type = feature.GetFieldDefnRef(field)->GetType();
  if (!feature.IsFieldSetAndNotNull(field)) {
    text += ',';
  } else if (type == OFTReal) {
    text += fmt::format("{},", feature.GetFieldAsDouble(field));
  } else if (type == OFTDate || type == OFTDateTime || is_sheet) {
    append_quoted(text, dates.of(feature.GetFieldAsString(field)));
  } else {
    append_quoted(text, feature.GetFieldAsString(field));
  }
}

void read_features(GDALDataset& dataset, OGRLayer& layer, const LayerRequest& request, SpatialLayer& result) {
  OGRFeatureDefn& definition = *layer.GetLayerDefn();
  result.has_geometry = layer.GetGeomType() != wkbNone;
  // A GeoPackage's key is a column to its users, but not a field to GDAL.
  const std::string key = layer.GetFIDColumn();
  const bool has_key = !key.empty() && definition.GetFieldIndex(key.c_str()) < 0;
  std::vector<bool> is_wanted;
  for (int field = 0; field < definition.GetFieldCount(); ++field) {
    const std::string name = definition.GetFieldDefn(field)->GetNameRef();
    const OGRFieldType type = definition.GetFieldDefn(field)->GetType();
    const bool may_be_whole = type == OFTInteger || type == OFTInteger64 || type == OFTReal || type == OFTString;
    is_wanted.push_back(request.all_columns || result.is_sheet || (request.wants_whole_numbers && may_be_whole) ||
                        std::any_of(request.columns.begin(), request.columns.end(),
                                    [&](const std::string& column) { return EQUAL(column.c_str(), name.c_str()); }));
    if (result.is_sheet) continue;
    append_quoted(result.text, name);
    if (type == OFTString) result.text_fields.push_back(name);
  }
  if (has_key) append_quoted(result.text, key);
  // The last column has no name and is never empty, so that a feature without values still counts as a row.
  if (!result.is_sheet)
    result.text += result.has_geometry ? fmt::format("{},{},\n", geometry_east, geometry_north) : "\n";

  const DateSpelling dates(result.is_sheet ? request.path : "");
  ShapeReader shapes(layer, request, result);
  StrayTexts strays(dataset, layer, is_wanted);
  std::size_t count = 0;
  for (const auto& feature : layer) {
    for (int field = 0; field < definition.GetFieldCount(); ++field) {
      if (!is_wanted[field]) {
        result.text += ',';
      } else if (const std::string* text = strays.find(*feature, field)) {
        append_quoted(result.text, *text);
      } else {
        append_field(result.text, *feature, field, result.is_sheet, dates);
      }
    }
    strays.forget_feature();
    if (has_key) result.text += fmt::format("{},", feature->GetFID());
    if (result.has_geometry) {
      const std::optional<Point2> point = shapes.read(feature->GetGeometryRef(), count);
      result.text += point ? fmt::format("{},{},", (*point)[0], (*point)[1]) : ",,";
    }
    result.text += result.is_sheet ? "\n" : "1\n";
    ++count;
  }
  throw_if_failed("The file is damaged; export it again.");
}

}  // namespace

extern "C" void bml_read_layer(const LayerRequest& request, SpatialLayer& result) {
  try {
    const GDALDatasetUniquePtr dataset = open_local(request.path, request.wants_raw_text);
    result.is_sheet = std::string_view(dataset->GetDriverName()) == "XLSX";
    const CPLStringList files(dataset->GetFileList());
    for (int index = 0; index < files.size(); ++index) result.files.emplace_back(files[index]);
    require_whole_shapefile(request, result.files);
    read_features(*dataset, choose_layer(*dataset, request, result), request, result);
  } catch (const std::runtime_error& error) {
    result.error = error.what();
  }
}

}  // namespace bml
