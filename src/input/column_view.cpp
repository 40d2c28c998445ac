#include "input/column_view.hpp"

#include <cmath>

#include <fmt/ranges.h>

#include "bml/result.hpp"
#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

template <class Value>
std::span<const Value> cells_of(std::span<const Value> values) {
  return values;
}
std::span<const std::uint8_t> cells_of(const Logicals& logicals) { return logicals.values; }
std::span<const std::int32_t> cells_of(const Factor& factor) { return factor.codes; }
std::span<const double> cells_of(const Dates& dates) { return dates.days; }

bool is_masked(const ColumnView& column, std::size_t row) {
  return !column.missing.empty() && column.missing[row] != 0;
}

template <class Value>
std::optional<std::string> spelled(std::span<const Value> values, std::size_t row) {
  if constexpr (std::is_floating_point_v<Value>) {
    if (std::isnan(values[row])) return std::nullopt;
    // -0 and 0 must give the same label.
    if (values[row] == 0) return "0";
  }
  return fmt::format("{}", values[row]);
}

std::optional<std::string> spelled(const Logicals& logicals, std::size_t row) {
  return logicals.values[row] != 0 ? "TRUE" : "FALSE";
}

std::optional<std::string> spelled(const Factor& factor, std::size_t row) {
  const std::int64_t level = std::int64_t{factor.codes[row]} - factor.first_code;
  if (level < 0 || level >= std::ssize(factor.levels)) {
    fail("the code {} has no level; the {} levels start at the code {}. If it is missing, mark it in the mask.",
         factor.codes[row], factor.levels.size(), factor.first_code);
  }
  return factor.levels[level];
}

std::optional<std::string> spelled(const Dates& dates, std::size_t row) {
  constexpr double year_1000 = -354'285;
  constexpr double year_10000 = 2'932'897;
  const double days = dates.days[row];
  if (std::isnan(days)) return std::nullopt;
  if (days < year_1000 || days >= year_10000)
    fail("{} days from 1970 is not in the years 1000 to 9999. Give dates in days, and not in seconds.", days);
  const double seconds = std::round(86'400 * days);
  const double day = std::floor(seconds / 86'400);
  const auto second = static_cast<int>(seconds - 86'400 * day);
  const std::string date = iso_date(static_cast<int>(day));
  return second == 0 ? date : fmt::format("{} {:02}:{:02}:{:02}", date, second / 3600, second / 60 % 60, second % 60);
}

template <class Value>
std::string cells_checksum(std::span<const Value> values) {
  if constexpr (std::is_same_v<Value, std::string_view>) {
    std::string all;
    for (const std::string_view text : values) all.append(text) += '\0';
    return checksum(all);
  } else {
    return checksum({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }
}

}  // namespace

std::size_t length_of(const ColumnView& column) {
  return std::visit([](const auto& values) { return cells_of(values).size(); }, column.values);
}

std::optional<double> number_in(const ColumnView& column, std::size_t row) {
  return std::visit(
      [&](const auto& values) -> std::optional<double> {
        if constexpr (requires { static_cast<double>(values[0]); }) {
          return is_masked(column, row) ? missing : static_cast<double>(values[row]);
        } else {
          return std::nullopt;
        }
      },
      column.values);
}

std::optional<std::string> text_in(const ColumnView& column, std::size_t row) {
  if (is_masked(column, row)) return std::nullopt;
  return std::visit([&](const auto& values) { return spelled(values, row); }, column.values);
}

std::string table_checksum(const TableView& table) {
  std::string parts;
  for (const ColumnView& column : table.columns) {
    parts +=
        fmt::format("{:?} {} {} {}", column.name, column.values.index(), cells_checksum(column.missing),
                    std::visit([](const auto& values) { return cells_checksum(cells_of(values)); }, column.values));
    if (const auto* factor = std::get_if<Factor>(&column.values))
      parts += fmt::format(" {} {:?}", factor->first_code, fmt::join(factor->levels, " "));
  }
  return checksum(parts);
}

}  // namespace bml
