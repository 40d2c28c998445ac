#include "weights/row_ids.hpp"

#include <unordered_set>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "csv/numbers.hpp"

namespace bml {

std::optional<std::string> repeated_id(const RowIds& ids) {
  std::unordered_set<double> seen;
  for (Row row = 0; row < ids.kept.size(); ++row) {
    if (!ids.kept.is_missing(row) &&
        !seen.insert(ids.kept.is_text() ? ids.kept.codes[row] : ids.kept.numbers[row]).second)
      return ids.kept.text(row);
  }
  return std::nullopt;
}

IdIndex::IdIndex(const RowIds& ids) : from_column_(ids.from_column) {
  by_number_.reserve(ids.kept.numbers.size());
  by_text_.reserve(ids.kept.codes.size());
  for (const Column* column : {&ids.kept, &ids.dropped}) {
    for (Row row = 0; row < column->size(); ++row) {
      if (column->is_missing(row)) continue;
      const Row target = column == &ids.kept ? row : dropped;
      if (column->is_text()) {
        by_text_.emplace(column->text(row), target);
      } else {
        by_number_.emplace(column->numbers[row], target);
      }
    }
  }
}

std::optional<Row> IdIndex::find(std::string_view id) const {
  if (by_text_.empty()) {
    const auto number = parse_number(id);
    const auto found = number ? by_number_.find(*number) : by_number_.end();
    return found == by_number_.end() ? std::nullopt : std::optional(found->second);
  }
  auto found = by_text_.find(std::string(id));
  // bml's own CSV files put an apostrophe before text that a spreadsheet would run.
  if (found == by_text_.end() && id.starts_with('\'')) found = by_text_.find(std::string(id.substr(1)));
  return found == by_text_.end() ? std::nullopt : std::optional(found->second);
}

Row IdIndex::require(std::string_view id, const std::string& source, std::size_t line) const {
  if (const auto row = find(id)) return *row;
  fail("{}, line {}: the data has no id {}. {}", source, line, in_quotes(id),
       from_column_ ? "Check that data.id names the column that this file refers to."
                    : "Set data.id; without it, ids are the rows' numbers.");
}

}  // namespace bml
