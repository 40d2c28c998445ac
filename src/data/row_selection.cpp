#include "data/row_selection.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "data/evaluate.hpp"

namespace bml {
namespace {

void sort_by_id(std::vector<Row>& rows, const Table& table, const std::string& id) {
  const Column& ids = table.labels(id);
  const auto before = [&](Row a, Row b) {
    return ids.is_text() ? ids.levels[ids.codes[a]] < ids.levels[ids.codes[b]] : ids.numbers[a] < ids.numbers[b];
  };
  if (!std::is_sorted(rows.begin(), rows.end(), before)) std::stable_sort(rows.begin(), rows.end(), before);
  const auto repeat = std::adjacent_find(rows.begin(), rows.end(), [&](Row a, Row b) { return !before(a, b); });
  if (repeat != rows.end()) {
    fail("{}, column {}: the id {} is repeated from {} {}. Give each row its own id, or leave data.id out.",
         table.where(repeat[1]), in_quotes(id), in_quotes(ids.text(*repeat)), table.line_word, table.lines[*repeat]);
  }
}

std::vector<double> filter_values(const Table& table, const Expression& filter) {
  Variable result = evaluate(filter, {table, filter_key});
  if (result.type != Variable::Type::logical) {
    fail("{}: {} is not a condition. Write one, such as \"price > 1000\".", filter_key, in_quotes(deparse(filter)));
  }
  return std::move(result.column.numbers);
}

}  // namespace

RowSelection select_rows(const Table& table, const std::vector<ColumnUse>& required,
                         const std::optional<Expression>& filter, const std::optional<std::string>& id) {
  enum class Fate : std::uint8_t { kept, rejected, incomplete };
  std::vector<Fate> fates(table.rows(), Fate::kept);
  RowSelection selection;
  const auto count_missing = [&](const std::string& name, auto lacks) {
    std::size_t count = 0;
    for (std::size_t row = 0; row < fates.size(); ++row) {
      if (fates[row] == Fate::rejected || !lacks(row)) continue;
      fates[row] = Fate::incomplete;
      ++count;
    }
    const auto is_known = [&](const auto& entry) { return entry.first == name; };
    if (count > 0 && std::none_of(selection.missing_by_column.begin(), selection.missing_by_column.end(), is_known)) {
      selection.missing_by_column.emplace_back(name, count);
    }
  };

  std::vector<double> passes;
  if (filter) passes = filter_values(table, *filter);
  for (std::size_t row = 0; row < passes.size(); ++row) {
    if (passes[row] == 0) fates[row] = Fate::rejected;
  }
  selection.filtered_out = std::count(fates.begin(), fates.end(), Fate::rejected);
  for (const ColumnUse& use : required) {
    const Column& column = table.find(use.name, use.as_label);
    count_missing(use.name, [&](std::size_t row) { return column.is_missing(row); });
  }
  std::vector<std::string> filter_columns;
  if (filter) collect_names(*filter, filter_columns);
  for (const std::string& name : filter_columns) {
    const Column& column = table.values(name);
    count_missing(name, [&](std::size_t row) { return std::isnan(passes[row]) && column.is_missing(row); });
  }

  for (Row row = 0; row < fates.size(); ++row)
    (fates[row] == Fate::kept ? selection.kept : selection.dropped).push_back(row);
  if (id) sort_by_id(selection.kept, table, *id);
  return selection;
}

}  // namespace bml
