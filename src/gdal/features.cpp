#include "gdal/features.hpp"

#include <algorithm>

#include <cpl_json.h>

#include "gdal/shapes.hpp"
#include "input/column_builder.hpp"

namespace bml {
namespace {

bool holds_numbers(OGRFieldType type) { return type == OFTInteger || type == OFTInteger64 || type == OFTReal; }

bool is_requested(const OGRFieldDefn& field, const LayerRequest& request) {
  const auto is_it = [&](const std::string& column) { return EQUAL(column.c_str(), field.GetNameRef()); };
  const bool may_be_whole = holds_numbers(field.GetType()) || field.GetType() == OFTString;
  // A name that is not decoded yet may be any of those asked for.
  return request.all_columns || CPLIsUTF8(field.GetNameRef(), -1) == 0 ||
         (request.wants_whole_numbers && may_be_whole) ||
         std::any_of(request.columns.begin(), request.columns.end(), is_it);
}

void add_field(ColumnBuilder& column, const OGRFeature& feature, int field, const DateSpelling& dates,
               LongCodes& long_codes) {
  if (!feature.IsFieldSetAndNotNull(field)) return column.add_number(no_number);
  switch (feature.GetFieldDefnRef(field)->GetType()) {
    case OFTReal: {
      const double stored = feature.GetFieldAsDouble(field);
      if (const std::optional<std::string> digits = long_codes.find(feature, field)) return column.add_text(*digits);
      return column.add_number(feature.GetFieldDefnRef(field)->GetSubType() == OFSTFloat32 ? decimal_of_float(stored)
                                                                                           : stored);
    }
    case OFTInteger:
    case OFTInteger64: require_unclamped(feature, field); return column.add_integer(feature.GetFieldAsInteger64(field));
    case OFTDate:
    case OFTDateTime: return column.add_text(dates.of(feature.GetFieldAsString(field)));
    default: return column.add_text(feature.GetFieldAsString(field));
  }
}

// Returns whether the feature has one.
bool add_json_id(ColumnBuilder& column, const OGRFeature& feature) {
  CPLJSONDocument document;
  const bool is_json = feature.GetNativeData() != nullptr && document.LoadMemory(std::string(feature.GetNativeData()));
  const std::string id = is_json ? document.GetRoot().GetString("id") : "";
  column.add_text(id);
  return !id.empty();
}

}  // namespace

bool needs_json_ids(GDALDataset& dataset, const LayerRequest& request) {
  return std::string_view(dataset.GetDriverName()) == "GeoJSON" && std::ranges::count(request.columns, "id") > 0 &&
         dataset.GetLayerCount() == 1 && dataset.GetLayer(0)->GetLayerDefn()->GetFieldIndex("id") < 0;
}

void read_features(GDALDataset& dataset, OGRLayer& layer, const LayerRequest& request, SpatialLayer& result) {
  using Type = LayerColumn::Type;
  OGRFeatureDefn& definition = *layer.GetLayerDefn();
  const int fields = definition.GetFieldCount();
  std::vector<ColumnBuilder> columns;
  std::vector<bool> is_wanted;
  for (int index = 0; index < fields; ++index) {
    const OGRFieldDefn& field = *definition.GetFieldDefn(index);
    is_wanted.push_back(is_requested(field, request));
    const Type type = holds_numbers(field.GetType()) ? Type::numbers : Type::text;
    columns.emplace_back(field.GetNameRef(), is_wanted.back() ? type : Type::not_read);
    if (field.GetType() == OFTString) result.text_fields.emplace_back(field.GetNameRef());
  }
  // A GeoPackage's key is a column to its users, but not a field to GDAL.
  const std::string key = layer.GetFIDColumn();
  const bool has_key = !key.empty() && definition.GetFieldIndex(key.c_str()) < 0;
  if (has_key) columns.emplace_back(key, Type::numbers);
  const bool reads_json_id = !has_key && needs_json_ids(dataset, request);
  if (reads_json_id) columns.emplace_back("id", Type::text);
  bool has_json_id = false;
  result.has_geometry = layer.GetGeomType() != wkbNone;
  if (result.has_geometry)
    columns.insert(columns.end(), {{geometry_east, Type::numbers}, {geometry_north, Type::numbers}});

  const DateSpelling dates("");
  ShapeReader shapes(layer.GetSpatialRef(), request, result);
  LongCodes long_codes(result.files);
  StrayTexts strays(dataset, layer, is_wanted);
  for (const auto& feature : layer) {
    for (int field = 0; field < fields; ++field) {
      if (!is_wanted[field]) continue;
      const std::string* text = strays.find(*feature, field);
      text != nullptr ? columns[field].add_text(*text) : add_field(columns[field], *feature, field, dates, long_codes);
    }
    strays.forget_feature();
    if (has_key) columns[fields].add_integer(feature->GetFID());
    if (reads_json_id) has_json_id = add_json_id(columns[fields], *feature) || has_json_id;
    if (result.has_geometry) {
      const Point2 point =
          shapes.read(feature->GetGeometryRef(), result.features).value_or(Point2{no_number, no_number});
      columns[columns.size() - 2].add_number(point[0]);
      columns.back().add_number(point[1]);
    }
    ++result.features;
  }
  if (reads_json_id && !has_json_id) columns.erase(columns.begin() + fields);
  move_columns_into(result, columns);
}

void read_sheet(OGRLayer& layer, const DateSpelling& dates, SpatialLayer& result) {
  for (const auto& feature : layer) {
    for (int field = 0; field < feature->GetFieldCount(); ++field) {
      if (feature->IsFieldSetAndNotNull(field)) {
        std::string cell;
        for (const char letter : dates.of(feature->GetFieldAsString(field))) cell.append(letter == '"' ? 2 : 1, letter);
        append_on_one_line(result.text, '"' + cell + '"');
      }
      result.text += ',';
    }
    result.text += '\n';
  }
}

}  // namespace bml
