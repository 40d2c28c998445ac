#pragma once

#include <string>
#include <unordered_map>

#include "table/table.hpp"

namespace bml {

// The user's names for the rows: the id column, or else the rows' numbers in the file, from 1.
struct RowIds {
  Column kept;
  // The ids of the rows that a filter or a missing value removed.
  Column dropped;
  bool from_column = false;
};

// Returns an id that two of the kept rows share, if there is one.
std::optional<std::string> repeated_id(const RowIds& ids);

// Looks up data rows by the ids that a weights or codings file uses.
class IdIndex {
 public:
  static constexpr Row dropped = ~Row{0};

  explicit IdIndex(const RowIds& ids);

  // Returns the row, `dropped`, or nothing for an unknown id. If the data's ids are numbers, 7, 007 and 7.0 are equal.
  std::optional<Row> find(std::string_view id) const;

  // Like find(), but refuses an unknown id.
  Row require(std::string_view id, const std::string& source, std::size_t line) const;

 private:
  bool from_column_;
  std::unordered_map<double, Row> by_number_;
  std::unordered_map<std::string, Row> by_text_;
};

}  // namespace bml
