#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "formula/evaluate.hpp"
#include "table/table.hpp"

namespace bml {

inline constexpr std::string_view filter_key = "data.filter";

struct ColumnUse {
  std::string name;
  bool as_label = false;
  bool operator==(const ColumnUse&) const = default;
};

struct RowSelection {
  // The rows to analyze, in order of their ids, so that the order of the file cannot matter.
  std::vector<Row> kept;
  std::vector<Row> dropped;
  // Those among them that the filter rejects, in rising order.
  std::vector<Row> rejected;
  // Of the rows that the filter did not reject, how many lack each column.
  std::vector<std::pair<std::string, std::size_t>> missing_by_column;
  FilterRemarks remarks;
};

// Keeps the rows that pass the filter and have every required column. Refuses a repeated id among them.
RowSelection select_rows(const Table& table, const std::vector<ColumnUse>& required,
                         const std::optional<Expression>& filter, const std::optional<std::string>& id);

// Drops the rows in which one of the formula's terms is missing. The table must hold the selection's kept rows.
void drop_undefined_rows(Table& table, const std::vector<Expression>& terms, Lessons& lessons, RowSelection& selection);

// Keeps `count` of the kept rows at random. With the same seed, a smaller subsample lies within a larger one.
void keep_random_rows(Table& table, std::size_t count, std::uint64_t seed, RowSelection& selection);

}  // namespace bml
