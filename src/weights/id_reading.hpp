#pragma once

#include <map>

#include "weights/listed_links.hpp"
#include "weights/row_ids.hpp"

namespace bml {

// One answer to what the ids of a weights file refer to.
struct IdReading {
  bool fits() const { return unknown.empty(); }
  std::string words() const;
  // As neighbors.id would say it.
  std::string setting() const;

  // Nothing for the rows' positions.
  std::optional<std::string> column;
  // For each of the file's ids, the first row that has it, or IdIndex::dropped.
  std::vector<Row> rows{};
  // The places of the ids that the data lacks, and of those that it has with other zeros in front.
  std::vector<std::uint32_t> unknown{};
  std::vector<std::uint32_t> padded{};
};

IdReading read_by_column(const std::string& column, const RowIds& ids, const ListedLinks& list);

// Positions count from 0 if the file has that id.
IdReading read_by_position(RowIds positions, const ListedLinks& list);

bool has_id(const ListedLinks& list, std::size_t number);

// Whether the unknown ids are a minority of units with links of their own, and so no slips of the hand.
bool lacks_only_whole_units(const IdReading& reading, const ListedLinks& list);

// The rows of units that have one in each of several groups, such as years.
class RowsOfUnits {
 public:
  RowsOfUnits(const RowIds& ids, const std::vector<std::uint32_t>& groups);

  // An id that two rows of one group have.
  const std::optional<std::string>& repeated() const { return repeated_; }
  // For the first rows of two units: their rows in each group that has both.
  std::vector<std::pair<Row, Row>> couples(Row first, Row second) const;

 private:
  // By a unit's first row: each of its groups, with its row there.
  std::vector<std::map<std::uint32_t, Row>> rows_;
  std::optional<std::string> repeated_;
};

}  // namespace bml
