#include "newdata/conforming.hpp"

#include <cmath>

#include "core/wording.hpp"
#include "csv/amounts.hpp"
#include "newdata/respelling.hpp"
#include "read/table_reader.hpp"

namespace bml {
namespace {

// A factor whose spellings are kept apart also has numbers for its levels, but no signs.
bool holds_numbers(const ColumnUse& use, const Dataset& fitted) {
  const Column& known = fitted.table.find(use.name, use.as_label);
  return !use.as_label && (!known.is_text() || !sign_of(known).empty());
}

// Finds the format in which a column of amounts was read, and else the table's.
NumberFormat format_of(const Column& known, const Table& table) {
  const NumberFormat usual{table.decimal.value_or('.'), true};
  for (std::size_t level = 0; level < known.level_numbers.size(); ++level) {
    const std::string digits = parse_amount(known.levels[level]).digits;
    if (parse_number(digits, usual) != known.level_numbers[level]) return {usual.decimal == '.' ? ',' : '.', true};
  }
  return usual;
}

// 5% may have been 5 or 0.05 in a file without the sign, whereas $5 can only be 5.
void require_same_sign(std::string_view sign, const Column& known, const std::string& name, const Table& table) {
  const std::string_view fitted = sign_of(known);
  if (sign == fitted || (sign != "%" && fitted != "%" && (sign.empty() || fitted.empty()))) return;
  const auto in_words = [](std::string_view own) { return own.empty() ? "no sign" : fmt::format("the sign {}", own); };
  fail("{}: the column {} has {}, and had {} in the fit, so its unit is in doubt. Write it as it was fitted.",
       table.source, in_quotes(name), in_words(sign), in_words(fitted));
}

std::vector<double> numbers_in(const Table::Entry& entry, const TableSource& file, const Table& table,
                               const Column& known, std::vector<RowStatus>& statuses) {
  const Column column = entry.column.without_labels();
  std::vector<double> numbers = column.numbers;
  if (!column.is_text() && !std::ranges::all_of(numbers, [](double value) { return std::isnan(value); }))
    require_same_sign("", known, entry.name, table);
  // The fit's own format comes first, unless the file has shown the other.
  const NumberFormat format = format_of(known, table);
  const MissingMarks marks(file.format());
  std::vector<double> of_level;
  for (const std::string& level : column.levels) {
    const auto [sign, digits] = parse_amount(level);
    std::optional<double> number = parse_number(digits, format);
    if (!number && !column.level_numbers.empty()) number = column.level_numbers[of_level.size()];
    if (number) require_same_sign(sign, known, entry.name, table);
    if (!number) number = truth_in(level);
    of_level.push_back(!number ? HUGE_VAL : marks.match(*number) ? missing : *number);
  }
  for (const std::uint32_t code : column.codes)
    numbers.push_back(code == Column::missing_code ? missing : of_level[code]);
  for (std::size_t row = 0; row < numbers.size(); ++row) {
    if (!std::isinf(numbers[row])) continue;
    numbers[row] = missing;
    worsen(statuses[row], RowStatus::invalid_value);
  }
  return numbers;
}

}  // namespace

Table read_like_fitted(const TableSource& file, const std::vector<ColumnUse>& uses, const Dataset& fitted,
                       std::vector<RowStatus>& statuses) {
  std::vector<ColumnUse> as_read;
  as_read.reserve(uses.size());
  for (const ColumnUse& use : uses) as_read.push_back({use.name, !holds_numbers(use, fitted)});
  const Table given = read_table(file, as_read);
  statuses.assign(given.rows(), RowStatus::ok);

  Table table{.source = given.source, .line_word = given.line_word, .lines = given.lines};
  for (auto use = uses.begin(); use != uses.end(); ++use) {
    if (std::find(uses.begin(), use, *use) != use) continue;
    const bool as_label = !holds_numbers(*use, fitted);
    const Table::Entry& entry = *std::ranges::find_if(
        given.entries, [&](const Table::Entry& own) { return own.name == use->name && own.as_label == as_label; });
    const Column& known = fitted.table.find(use->name, use->as_label);
    const auto labels = fitted.reading.value_labels.find(use->name);
    const Spellings spellings{known, labels == fitted.reading.value_labels.end() ? LabelsOfCodes() : labels->second,
                              file.value_labels(file.position_of(use->name)), use->as_label};
    table.entries.push_back({use->name, use->as_label,
                             as_label ? respelled(entry, spellings, given.source, statuses)
                                      : Column{numbers_in(entry, file, given, known, statuses)}});
  }
  return table;
}

}  // namespace bml
