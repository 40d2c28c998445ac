#include "read/panel_columns.hpp"

#include <array>
#include <set>

#include "core/wording.hpp"

namespace bml {
namespace {

bool is_named_like_time(const std::string& name) {
  constexpr auto words = std::to_array<std::string_view>(
      {"year", "yr", "time", "period", "wave", "date", "month", "quarter", "week", "t"});
  return std::count(words.begin(), words.end(), lower_case(name)) > 0;
}

// The units and (unit, period) cells seen in a candidate unit column. A unit is sampled with all its rows or none.
struct UnitCandidate {
  std::set<std::size_t> units;
  std::set<std::pair<std::size_t, std::size_t>> cells;
};

std::optional<std::size_t> unit_column_for(const TableSource& file, std::size_t time) {
  constexpr std::size_t most_columns = 60;
  constexpr std::size_t most_periods = 1000;
  const std::vector<std::string>& names = file.header().names;
  std::vector<std::size_t> columns{time};
  for (std::size_t column = 0; column < std::min(names.size(), most_columns); ++column) {
    if (column != time && !names[column].empty()) columns.push_back(column);
  }
  std::vector<UnitCandidate> candidates(names.size());
  std::set<std::size_t> periods;
  const std::size_t stride = 1 + file.rows() / 20'000;
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < file.rows() && columns.size() > 1 && periods.size() <= most_periods; ++row) {
    file.spell(row, columns, cells);
    const std::size_t period = *periods.insert(std::hash<std::string>()(cells[0])).first;
    for (std::size_t index = columns.size() - 1; index > 0; --index) {
      const std::string& cell = cells[index];
      const std::size_t unit = std::hash<std::string>()(cell);
      UnitCandidate& candidate = candidates[columns[index]];
      // A column with fractions is a measurement and not a unit id, even if it never changes.
      const bool is_fraction = cell.find('.') != std::string::npos && !cell.ends_with(".0") &&
                               cell.find_first_not_of("+-.0123456789e") == std::string::npos;
      if (unit % stride == 0) candidate.units.insert(unit);
      if (is_fraction || (unit % stride == 0 && !candidate.cells.emplace(unit, period).second))
        columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(index));
    }
  }
  for (const std::size_t column : std::span(columns).subspan(1)) {
    const std::size_t units = candidates[column].units.size();
    const std::size_t rows = candidates[column].cells.size();
    if (periods.size() <= most_periods && units * stride >= 8 && units > 0 && 2 * rows >= 3 * units &&
        2 * rows >= units * periods.size())
      return column;
  }
  return std::nullopt;
}

}  // namespace

std::optional<PanelColumns> find_panel_columns(const TableSource& file, const std::optional<std::string>& period) {
  const std::vector<std::string>& names = file.header().names;
  for (std::size_t time = 0; time < names.size(); ++time) {
    if (names[time] != period && !is_named_like_time(names[time])) continue;
    if (const auto unit = unit_column_for(file, time)) return PanelColumns{names[*unit], names[time]};
  }
  return std::nullopt;
}

}  // namespace bml
