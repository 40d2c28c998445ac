#include "formula/row_selection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/parallel_sort.hpp"
#include "core/random.hpp"
#include "core/wording.hpp"
#include "formula/formula.hpp"

namespace bml {
namespace {

void sort_by_id(std::vector<Row>& rows, const Table& table, const std::string& id) {
  const Column& ids = table.labels(id);
  const auto key_of = [&](Row row) { return ids.is_text() ? ids.codes[row] : ids.numbers[row]; };
  const auto out_of_order = [&](Row a, Row b) { return key_of(a) >= key_of(b); };
  if (std::adjacent_find(rows.begin(), rows.end(), out_of_order) == rows.end()) return;

  auto keyed_rows = mapped_vector<std::pair<double, Row>>(rows.size());
  parallel_each(rows.size(), [&](std::size_t index) { keyed_rows[index] = {key_of(rows[index]), rows[index]}; });
  parallel_sort(keyed_rows.begin(), keyed_rows.end());
  parallel_each(rows.size(), [&](std::size_t index) { rows[index] = keyed_rows[index].second; });
  const auto repeat = std::adjacent_find(rows.begin(), rows.end(), out_of_order);
  if (repeat != rows.end()) {
    fail(
        "{}, column {}: the id {} is repeated from {} {}. Give each row its own id, or leave data.id out; in a panel, "
        "name it under data.panel.",
        table.where(repeat[1]), in_quotes(id), in_quotes(ids.text(*repeat)), table.line_word, table.lines[*repeat]);
  }
}

std::vector<double> filter_values(const Table& table, const Expression& filter, RowSelection& selection) {
  Variable result = evaluate(filter, {table, filter_key, nullptr, &selection.remarks});
  result = as_logical_if_flags(std::move(result));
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
    const std::size_t count = parallel_count(fates.size(), [lacks, fate = fates.data()](std::size_t row) {
      if (!lacks(row) || fate[row] == Fate::rejected) return false;
      fate[row] = Fate::incomplete;
      return true;
    });
    const auto is_known = [&](const auto& entry) { return entry.first == name; };
    if (count > 0 && std::none_of(selection.missing_by_column.begin(), selection.missing_by_column.end(), is_known)) {
      selection.missing_by_column.emplace_back(name, count);
    }
  };

  std::vector<double> passes;
  if (filter) passes = filter_values(table, *filter, selection);
  for (std::size_t row = 0; row < passes.size(); ++row) {
    if (passes[row] != 0) continue;
    fates[row] = Fate::rejected;
    selection.rejected.push_back(row);
  }
  for (const ColumnUse& use : required) {
    const Column& column = table.find(use.name, use.as_label);
    if (column.is_text()) {
      count_missing(use.name, [&](std::size_t row) { return column.is_missing(row); });
    } else {
      count_missing(use.name, [numbers = column.numbers.data()](std::size_t row) { return std::isnan(numbers[row]); });
    }
  }
  std::vector<std::string> filter_columns;
  if (filter) collect_names(*filter, filter_columns);
  for (const std::string& name : filter_columns) {
    const Column& column = table.values(name);
    count_missing(name, [&](std::size_t row) { return std::isnan(passes[row]) && column.is_missing(row); });
  }

  for (std::size_t row = 0; row < passes.size(); ++row) {
    if (std::isnan(passes[row]) && fates[row] == Fate::kept)
      fail("{}: {} is undefined for this row. Add a condition that settles it, as in \"x > 0 & log(x) < 5\".",
           table.where(row), filter_key);
  }
  reserve_mapped(selection.kept, fates.size());
  for (Row row = 0; row < fates.size(); ++row)
    (fates[row] == Fate::kept ? selection.kept : selection.dropped).push_back(row);
  if (id) sort_by_id(selection.kept, table, *id);
  return selection;
}

void drop_undefined_rows(Table& table, const std::vector<Expression>& terms, Lessons& lessons,
                         RowSelection& selection) {
  std::vector<bool> is_undefined(table.rows());
  for (const Expression& term : terms) {
    const Column values = evaluate(term, {.table = table, .key = formula_key, .lessons = &lessons}).column;
    std::size_t count = 0;
    for (Row row = 0; row < table.rows(); ++row) {
      if (!values.is_missing(row)) continue;
      is_undefined[row] = true;
      ++count;
    }
    if (count > 0) selection.missing_by_column.emplace_back(deparse(term), count);
  }
  if (std::find(is_undefined.begin(), is_undefined.end(), true) == is_undefined.end()) return;
  std::vector<Row> defined;
  for (Row row = 0; row < table.rows(); ++row)
    is_undefined[row] ? selection.dropped.push_back(selection.kept[row]) : defined.push_back(row);
  selection.kept = picked(selection.kept, defined);
  table.keep(defined);
}

void keep_random_rows(Table& table, std::size_t count, std::uint64_t seed, RowSelection& selection) {
  std::vector<Row> order(selection.kept.size());
  std::iota(order.begin(), order.end(), 0);
  RandomStream(StreamKey(seed).with("subset")).shuffle(std::span(order));
  for (const Row position : std::span(order).subspan(count)) selection.dropped.push_back(selection.kept[position]);
  order.resize(count);
  std::sort(order.begin(), order.end());
  table.keep(order);
  for (Row& position : order) position = selection.kept[position];
  selection.kept = std::move(order);
}

}  // namespace bml
