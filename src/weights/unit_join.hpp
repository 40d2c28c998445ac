#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "table/table.hpp"

// Matches the units of a weights object, such as spdep's nb or libpysal's W, with the rows of a data frame. The ids are
// compared as those of a weights file are.
namespace bml {

// Labels of the rows that the units' ids may refer to.
struct RowLabels {
  std::string name;
  Column values;
};

struct UnitJoin {
  // The ids are missing where the weights have none.
  Column ids;
  // In a panel, the rows are its units in the order of their first rows.
  std::size_t rows = 0;
  // These are tried in turn.
  std::vector<RowLabels> candidates{};
  // Whether the user has said what the ids refer to. With no candidate, that is the rows' positions.
  bool is_settled = false;
  bool is_panel = false;
  // The host's name for the rows' own labels, and the number from which it counts the rows that have none.
  std::string row_names{};
  double first_row = 0;
};

// Gives each unit's row, or IdIndex::dropped for a unit that the data lacks. Where the ids or the row names only count,
// the join is by position, as in spatialreg and spreg.
std::vector<Row> rows_of_units(const UnitJoin& join, std::vector<Warning>& warnings, std::vector<std::string>& notes);

}  // namespace bml
