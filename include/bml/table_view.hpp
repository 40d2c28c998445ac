#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

// A caller's data frame, lent to bml::run. The spans must outlive the call, and are never written to.
namespace bml {

/// Zero is false.
struct Logicals {
  std::span<const std::uint8_t> values{};
};

/// The first level that occurs is the base level.
struct Factor {
  std::span<const std::int32_t> codes{};
  std::vector<std::string> levels{};
  /// The code of levels[0]: 1 in R, and 0 in pandas.
  std::int32_t first_code = 0;
};

/// Days from 1970-01-01, with any time of day as a fraction. NaN is missing.
struct Dates {
  std::span<const double> days{};
};

/// Among numbers NaN is missing. Text is UTF-8, and stays text even where it spells a number.
using ColumnValues = std::variant<std::span<const double>, std::span<const std::int32_t>, std::span<const std::int64_t>,
                                  Logicals, std::span<const std::string_view>, Factor, Dates>;

struct ColumnView {
  std::string name{};
  ColumnValues values{};
  /// Not zero where a value is missing. Empty if none is.
  std::span<const std::uint8_t> missing{};
};

struct TableView {
  std::vector<ColumnView> columns{};
  /// For a host whose columns are costly to convert. If this is set, bml calls it with each name that the config uses,
  /// on any one thread. What it returns replaces the columns of the same names, which until then may be all missing.
  std::function<std::vector<ColumnView>(const std::string& name)> fetch{};
};

/// A column that owns its values: numbers, with NaN where missing; or else text, as codes into `levels`, with -1 where
/// missing.
struct ResultColumn {
  bool is_text() const { return !levels.empty(); }

  std::string name{};
  std::vector<double> numbers{};
  std::vector<std::int32_t> codes{};
  std::vector<std::string> levels{};
  /// Whether its numbers are whole, and count or name things, so that a host may make them integers.
  bool holds_counts = false;
};

}  // namespace bml
