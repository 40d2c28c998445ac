#include "prepare/column_description.hpp"

#include "core/wording.hpp"
#include "csv/amounts.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

// A column with more levels is described by their number.
constexpr std::size_t most_listed_levels = 200;

Json describe_column(const Table::Entry& entry, const Reading& reading) {
  constexpr auto kind_names = std::to_array<std::string_view>({"number", "amount", "truth", "date", "text"});
  const Column& column = entry.column;
  const ColumnKind kind = kind_of(column);
  Json description{{"name", entry.name}, {"type", kind_names.at(static_cast<std::size_t>(kind))}};
  if (kind == ColumnKind::amount) description["sign"] = sign_of(column);
  if (const DayOrder order = kind == ColumnKind::date ? proven_order(column.levels) : DayOrder::unknown;
      order != DayOrder::unknown)
    description["first"] = order == DayOrder::day_first ? "day" : "month";
  if (kind == ColumnKind::text && column.levels.size() > most_listed_levels) {
    description["levels"] = column.levels.size();
  } else if (kind == ColumnKind::text) {
    description["levels"] = as_factor(column).levels;
  }
  if (const auto labels = reading.value_labels.find(entry.name);
      labels != reading.value_labels.end() && labels->second.size() <= most_listed_levels) {
    for (const auto& [code, label] : labels->second) description["labels"][r_number(code)] = label;
  }
  return description;
}

}  // namespace

std::optional<double> truth_in(const std::string& text) {
  if (same_letters(text, "true")) return 1;
  return same_letters(text, "false") ? std::optional(0.0) : std::nullopt;
}

ColumnKind kind_of(const Column& column) {
  if (!column.is_text()) return ColumnKind::number;
  if (!sign_of(column).empty()) return ColumnKind::amount;
  if (std::ranges::all_of(column.levels, [](const std::string& level) { return truth_in(level).has_value(); }))
    return ColumnKind::truth;
  return parse_dates(column.levels) ? ColumnKind::date : ColumnKind::text;
}

Json describe_columns(const Table& table, const Reading& reading, const std::optional<std::string>& id) {
  Json description{{"columns", Json::array()}};
  if (table.decimal) description["decimal"] = std::string(1, *table.decimal);
  if (!reading.reference_system.empty()) description["reference_system"] = reading.reference_system;
  for (const Table::Entry& entry : table.entries) {
    const auto is_same_but_values = [&](const Table::Entry& other) {
      return other.name == entry.name && !other.as_label;
    };
    if (entry.as_label && (entry.name == id || std::ranges::any_of(table.entries, is_same_but_values))) continue;
    description["columns"].push_back(describe_column(entry, reading));
  }
  return description;
}

}  // namespace bml
