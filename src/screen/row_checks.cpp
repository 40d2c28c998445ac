#include "screen/row_checks.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/wording.hpp"
#include "read/panel_columns.hpp"

namespace bml {
namespace {

// Codes such as AK and AL, or zone1 and zone2, differ by one character and are no slips.
bool is_slip_for(const std::string& text, const std::string& level) {
  if (same_letters(trimmed(text), trimmed(level))) return true;
  if (text.size() < 4 || (text + level).find_first_of("0123456789") != std::string::npos) return false;
  const std::string typed = lower_case(text);
  const std::string known = lower_case(level);
  const auto [typed_end, known_end] = std::ranges::mismatch(typed, known);
  const std::string_view rest(typed_end, typed.end());
  const std::string_view other(known_end, known.end());
  if (rest.size() != other.size())
    return rest.size() > other.size() ? rest.substr(1) == other : other.substr(1) == rest;
  return rest.size() > 1 && rest[0] == other[1] && rest[1] == other[0] && rest.substr(2) == other.substr(2);
}

// A total holds as much as the other rows together, or more if the file shows only some of them.
bool outweighs_the_rest(const Column& column, std::size_t row) {
  double rest = 0;
  for (std::size_t other = 0; other < column.numbers.size(); ++other)
    rest += other == row || column.is_missing(other) ? 0 : std::abs(column.numbers[other]);
  return rest > 0 && 2 * std::abs(column.numbers[row]) > rest;
}

}  // namespace

std::string unmatched_filter_message(const FilterRemarks& remarks) {
  if (remarks.unmatched_texts.empty()) return "";
  return fmt::format("{} looks for text that no row has: {}. Check its spelling.", filter_key,
                     listed(remarks.unmatched_texts));
}

void screen_filter(const Expression& filter, const FilterRemarks& remarks, const Table& table, Findings& findings) {
  for (const std::string& message : remarks.days_cut) {
    findings.doubt({"ambiguous_date", message + " To cut at that moment, write its day and time, 00:00."});
  }
  for (const std::string& message : remarks.short_years)
    findings.doubt({"ambiguous_date", message + " If it is right, give as.Date() the column and its format."});
  if (remarks.unmatched_texts.empty()) return;
  ColumnRoles roles;
  roles.add_number(filter);
  for (const auto& [name, texts] : roles.texts_sought) {
    const std::vector<std::string>& levels = table.values(name).levels;
    for (const std::string& text : texts) {
      if (std::ranges::count(levels, text) > 0) continue;
      const auto meant = std::ranges::find_if(levels, [&, &sought = texts](const std::string& level) {
        return is_slip_for(text, level) && !sought.contains(level);
      });
      if (meant == levels.end()) continue;
      findings.doubt({"unmatched_filter",
                      fmt::format("{} looks for {} in {}, which no row has, but some have {}. Correct it, or take it "
                                  "out of the filter.",
                                  filter_key, in_quotes(text), r_name(name), in_quotes(*meant))});
      return;
    }
  }
  findings.warnings.push_back({"unmatched_filter", unmatched_filter_message(remarks)});
}

void screen_last_row(const TableSource& file, std::uint32_t last_line, const Table& table,
                     const std::optional<Expression>& filter, Findings& findings) {
  const std::optional<DoubtfulRow>& doubtful = file.footer().doubtful;
  if (!doubtful) return;
  const std::size_t row = std::ranges::find(table.lines, last_line) - table.lines.begin();
  if (row == table.rows()) return;
  const std::string& column = file.header().names.at(doubtful->column);
  std::vector<std::string> filtered;
  if (filter) collect_names(*filter, filtered);
  const auto is_outsized = [&](const Table::Entry& entry) {
    return !entry.as_label && outweighs_the_rest(entry.column, row);
  };
  if (std::ranges::count(filtered, column) > 0 ||
      (!doubtful->is_bare_word && std::ranges::none_of(table.entries, is_outsized))) {
    findings.notes.push_back(fmt::format("The last row, {}, is taken as data.", in_quotes(doubtful->label)));
    return;
  }
  findings.doubt({"possible_total",
                  fmt::format(R"*({0}: the last row is named {1}. If it is a total, set {2} to "{3} != '{4}'"; if it )*"
                              R"*(is data, to "!is.na({3})".)*",
                              table.where(row), in_quotes(doubtful->label), filter_key, r_name(column),
                              printable(doubtful->label))});
}

std::optional<PanelColumns> apparent_panel(const TableSource& file, const Table& table,
                                           const std::optional<std::string>& period_column) {
  std::optional<PanelColumns> panel = find_panel_columns(file, period_column);
  if (!panel) return panel;
  // A filter may have left a single period.
  const std::size_t time = file.position_of(panel->time);
  const std::set<std::uint32_t> lines(table.lines.begin(), table.lines.end());
  std::set<std::string> periods;
  std::vector<std::string> cell;
  for (std::size_t row = 0; row < file.rows() && periods.size() < 2; ++row) {
    if (!lines.contains(file.lines()[row])) continue;
    file.spell(row, {&time, 1}, cell);
    periods.insert(cell[0]);
  }
  return periods.size() < 2 ? std::nullopt : panel;
}

}  // namespace bml
