#pragma once

#include <map>

#include "weights/listed_links.hpp"
#include "weights/row_ids.hpp"

namespace bml {

// One interpretation of a weights file's ids: as the values of a data column, or as row numbers.
struct IdReading {
  bool fits() const { return unknown.empty(); }
  std::string words() const;
  // Returns the value of neighbors.id that selects this interpretation.
  std::string setting() const;

  // The column that holds the ids, or nothing if they are row numbers.
  std::optional<std::string> column;
  // For each of the file's ids, the first row that has it, or IdIndex::dropped.
  std::vector<Row> rows{};
  // These index the file's ids: those that the data lacks, and those that match only if leading zeros are ignored.
  std::vector<std::uint32_t> unknown{};
  std::vector<std::uint32_t> padded{};
};

IdReading read_by_column(const std::optional<std::string>& column, const RowIds& ids, const ListedLinks& list);

// Takes the ids as row numbers, counted from 0 if the file has the id 0, and otherwise from 1.
IdReading read_by_position(RowIds positions, const ListedLinks& list);

bool has_id(const ListedLinks& list, std::size_t number);

// Whether the ids that the data lacks are a minority and have links of their own, and so are real units, not typos.
bool lacks_only_whole_units(const IdReading& reading, const ListedLinks& list);

// Finds a unit's rows in data that has one row per unit in each of several groups, such as years.
class RowsOfUnits {
 public:
  RowsOfUnits(const RowIds& ids, const std::vector<std::uint32_t>& groups);

  // Returns an id that occurs twice within one group, if any.
  const std::optional<std::string>& repeated() const { return repeated_; }
  // Given the first rows of two units, returns their pair of rows in each group that has both.
  std::vector<std::pair<Row, Row>> couples(Row first, Row second) const;

 private:
  // rows_[a unit's first row][group] is the unit's row in that group.
  std::vector<std::map<std::uint32_t, Row>> rows_;
  std::optional<std::string> repeated_;
};

}  // namespace bml
