// The optional module that reads shapefiles, GeoPackages, GeoJSON and workbooks.
#include <array>
#include <stdexcept>

#include <cpl_http.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <ogrsf_frmts.h>

#include "gdal/archives.hpp"
#include "gdal/features.hpp"
#include "gdal/format_faults.hpp"
#include "input/spatial_layer.hpp"
#include "system/path.hpp"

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

// Holds for this thread alone, and only while it lives, since the host may use GDAL too.
class ReadingSettings {
 public:
  explicit ReadingSettings(bool as_raw_text) : encoding_("SHAPE_ENCODING", as_raw_text ? "" : nullptr, false) {
    CPLHTTPPushFetchCallback(refuse_fetch, nullptr);
  }
  ReadingSettings(const ReadingSettings&) = delete;
  ReadingSettings& operator=(const ReadingSettings&) = delete;
  ~ReadingSettings() { CPLHTTPPopFetchCallback(); }

 private:
  CPLErrorHandlerPusher silence_{CPLQuietErrorHandler};
  // A sheet comes as it is, and its header and types are found as for a CSV file.
  CPLConfigOptionSetter xlsx_headers_{"OGR_XLSX_HEADERS", "DISABLE", false};
  CPLConfigOptionSetter xlsx_types_{"OGR_XLSX_FIELD_TYPES", "STRING", false};
  CPLConfigOptionSetter xls_headers_{"OGR_XLS_HEADERS", "DISABLE", false};
  CPLConfigOptionSetter xls_types_{"OGR_XLS_FIELD_TYPES", "STRING", false};
  CPLConfigOptionSetter ods_headers_{"OGR_ODS_HEADERS", "DISABLE", false};
  CPLConfigOptionSetter ods_types_{"OGR_ODS_FIELD_TYPES", "STRING", false};
  // Codes such as 10-2-1 must keep their spelling, and bml reads dates from text anyway.
  CPLConfigOptionSetter json_dates_{"OGR_GEOJSON_DATE_AS_STRING", "YES", false};
  CPLConfigOptionSetter encoding_;
};

void require_local(const std::string& path) {
  if (std::stoi(GDALVersionInfo("VERSION_NUM")) < GDAL_COMPUTE_VERSION(3, 5, 0))
    throw std::runtime_error(
        "bml needs GDAL 3.5 or later, since earlier ones can open a URL that a file names. Update it.");
  if (!Path(path).is_absolute() || path.starts_with("/vsi"))
    throw std::runtime_error("GDAL would not take this path for a local file. Move the file.");
}

GDALDatasetUniquePtr open_dataset(const std::string& path, const char* option = nullptr) {
  GDALAllRegister();
  CPLErrorReset();
  constexpr std::array<const char*, 7> drivers{"ESRI Shapefile", "GPKG", "GeoJSON", "XLSX", "XLS", "ODS", nullptr};
  const std::array<const char*, 2> options{option, nullptr};
  GDALDatasetUniquePtr dataset(GDALDataset::Open(
      path.c_str(), GDAL_OF_VECTOR | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR, drivers.data(), options.data()));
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
    result.notes.push_back(
        fmt::format("read the first of the sheets {}; data.layer chooses another.", fmt::join(names, ", ")));
  return *layers[0];
}

// `path` is the request's, or that of a copy.
SpatialLayer read_layer(const std::string& path, const LayerRequest& request) {
  SpatialLayer result;
  GDALDatasetUniquePtr dataset = open_dataset(path);
  if (needs_json_ids(*dataset, request)) dataset = open_dataset(path, "NATIVE_DATA=YES");
  const std::string_view driver = dataset->GetDriverName();
  result.is_sheet = driver == "XLSX" || driver == "XLS" || driver == "ODS";
  const CPLStringList files(result.is_sheet ? nullptr : dataset->GetFileList());
  for (int index = 0; index < files.size(); ++index) result.files.emplace_back(files[index]);
  require_whole_shapefile(request, result.files);
  OGRLayer& layer = choose_layer(*dataset, request, result);
  for (const char* key : {"ENCODING_FROM_LDID", "ENCODING_FROM_CPG"}) {
    if (const char* encoding = layer.GetMetadataItem(key, "SHAPEFILE")) result.declared_encoding = encoding;
  }
  result.is_sheet ? read_sheet(layer, DateSpelling(driver == "XLSX" ? request.path : ""), result)
                  : read_features(*dataset, layer, request, result);
  throw_if_failed("The file is damaged; export it again.");
  return result;
}

SpatialLayer read_layer_or_trimmed(const LayerRequest& request) {
  try {
    return read_layer(request.path, request);
  } catch (const std::runtime_error&) {
    const std::string extension = CPLGetExtension(request.path.c_str());
    if (!EQUAL(extension.c_str(), "xlsx") && !EQUAL(extension.c_str(), "ods")) throw;
    const TrimmedWorkbook copy(request.path);
    if (copy.path().empty()) throw;
    return read_layer(copy.path(), request);
  }
}

}  // namespace

extern "C" void bml_read_layer(const LayerRequest& request, SpatialLayer& result) {
  try {
    const ReadingSettings settings(!request.encoding.empty());
    require_local(request.path);
    result = read_layer_or_trimmed(request);
  } catch (const std::runtime_error& error) {
    result.error = error.what();
  }
}

}  // namespace bml
