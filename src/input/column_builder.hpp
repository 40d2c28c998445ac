#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include "input/spatial_layer.hpp"

// The GDAL and ReadStat modules use these helpers to fill in the columns of a SpatialLayer.
namespace bml {

inline constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

// A 32-bit float stands for the shortest decimal that gives it, so that -99.9 equals the config's -99.9. A value that
// no float has stays as it is.
inline double decimal_of_float(double stored) {
  if (!(std::abs(stored) <= std::numeric_limits<float>::max()) || static_cast<float>(stored) != stored) return stored;
  std::array<char, 32> digits{};
  const char* end = fmt::format_to(digits.data(), "{}", static_cast<float>(stored));
  fast_float::from_chars(digits.data(), end, stored);
  return stored;
}

inline void append_on_one_line(std::string& text, std::string_view cell) {
  for (const char letter : cell) text += letter == '\n' || letter == '\r' ? ' ' : letter;
}

// Collects one column. It stores numbers until a cell does not fit a double, and then turns the column into text.
class ColumnBuilder {
 public:
  ColumnBuilder(std::string name, LayerColumn::Type type) : name_(std::move(name)), column_{type} {}

  const std::string& name() const { return name_; }

  void add_number(double number) {
    if (column_.type != LayerColumn::Type::text) return column_.numbers.push_back(number);
    text_ += std::isnan(number) ? "\n" : fmt::format("{}\n", number);
  }

  void add_integer(std::int64_t integer) {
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

inline void move_columns_into(SpatialLayer& layer, std::vector<ColumnBuilder>& columns) {
  for (const ColumnBuilder& column : columns) {
    append_on_one_line(layer.text, column.name());
    layer.text += '\n';
  }
  for (ColumnBuilder& column : columns) column.move_into(layer);
}

}  // namespace bml
