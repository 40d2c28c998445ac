#include "gdal/features.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "gdal/format_faults.hpp"
#include "gdal/shapes.hpp"

namespace bml {
namespace {

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

void append_on_one_line(std::string& text, std::string_view cell) {
  for (const char letter : cell) text += letter == '\n' || letter == '\r' ? ' ' : letter;
}

// Holds numbers until a cell comes that a double cannot hold, and text from then on.
class ColumnBuilder {
 public:
  ColumnBuilder(std::string name, LayerColumn::Type type) : name_(std::move(name)), column_{type} {}

  const std::string& name() const { return name_; }

  void add_number(double number) {
    if (column_.type == LayerColumn::Type::numbers) return column_.numbers.push_back(number);
    text_ += std::isnan(number) ? "\n" : fmt::format("{}\n", number);
  }

  void add_integer(GIntBig integer) {
    const auto number = static_cast<double>(integer);
    std::abs(number) < 1e15 ? add_number(number) : add_text(std::to_string(integer));
  }

  void add_text(std::string_view cell) {
    column_.type = LayerColumn::Type::text;
    for (const double number : std::exchange(column_.numbers, {})) add_number(number);
    append_on_one_line(text_, cell);
    text_ += '\n';
  }

  void move_into(SpatialLayer& layer) {
    layer.columns.push_back(std::move(column_));
    layer.text += std::exchange(text_, {});
  }

 private:
  std::string name_;
  LayerColumn column_;
  std::string text_;
};

bool holds_numbers(OGRFieldType type) { return type == OFTInteger || type == OFTInteger64 || type == OFTReal; }

bool is_requested(const OGRFieldDefn& field, const LayerRequest& request) {
  const auto is_it = [&](const std::string& column) { return EQUAL(column.c_str(), field.GetNameRef()); };
  const bool may_be_whole = holds_numbers(field.GetType()) || field.GetType() == OFTString;
  return request.all_columns || (request.wants_whole_numbers && may_be_whole) ||
         std::any_of(request.columns.begin(), request.columns.end(), is_it);
}

void add_field(ColumnBuilder& column, const OGRFeature& feature, int field, const DateSpelling& dates) {
  if (!feature.IsFieldSetAndNotNull(field)) return column.add_number(no_number);
  switch (feature.GetFieldDefnRef(field)->GetType()) {
    case OFTReal: return column.add_number(feature.GetFieldAsDouble(field));
    case OFTInteger:
    case OFTInteger64: return column.add_integer(feature.GetFieldAsInteger64(field));
    case OFTDate:
    case OFTDateTime: return column.add_text(dates.of(feature.GetFieldAsString(field)));
    default: return column.add_text(feature.GetFieldAsString(field));
  }
}

}  // namespace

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
  result.has_geometry = layer.GetGeomType() != wkbNone;
  if (result.has_geometry)
    columns.insert(columns.end(), {{geometry_east, Type::numbers}, {geometry_north, Type::numbers}});

  const DateSpelling dates("");
  ShapeReader shapes(layer, request, result);
  StrayTexts strays(dataset, layer, is_wanted);
  for (const auto& feature : layer) {
    for (int field = 0; field < fields; ++field) {
      if (!is_wanted[field]) continue;
      const std::string* text = strays.find(*feature, field);
      text != nullptr ? columns[field].add_text(*text) : add_field(columns[field], *feature, field, dates);
    }
    strays.forget_feature();
    if (has_key) columns[fields].add_integer(feature->GetFID());
    if (result.has_geometry) {
      const Point2 point =
          shapes.read(feature->GetGeometryRef(), result.features).value_or(Point2{no_number, no_number});
      columns[columns.size() - 2].add_number(point[0]);
      columns.back().add_number(point[1]);
    }
    ++result.features;
  }
  for (const ColumnBuilder& column : columns) {
    append_on_one_line(result.text, column.name());
    result.text += '\n';
  }
  for (ColumnBuilder& column : columns) column.move_into(result);
}

void read_sheet(OGRLayer& layer, const LayerRequest& request, SpatialLayer& result) {
  const DateSpelling dates(request.path);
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
