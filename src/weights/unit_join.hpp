#pragma once

#include <string>
#include <vector>

#include "bml/result.hpp"
#include "table/table.hpp"

// Matches the units of a weights object, such as spdep's nb or libpysal's W, with the rows of a data frame. The ids are
// compared as those of a weights file are.
namespace bml {

// A column of the data, or its row names, that the units' ids may refer to.
struct RowLabels {
  std::string name;
  Column values;
};

struct UnitJoin {
  // The units' ids, which are missing values if the weights have none.
  Column ids;
  // The number of data rows. In a panel, the "rows" are its units, in order of first appearance.
  std::size_t rows = 0;
  // The ids are matched against each of these in turn.
  std::vector<RowLabels> candidates{};
  // Whether the user has said what the ids refer to. With no candidate, that is the rows' positions.
  bool is_settled = false;
  bool is_panel = false;
  // What R or Python calls a data frame's row labels, and the number at which its default labels start.
  std::string row_names{};
  double first_row = 0;
};

// Returns each unit's row, or IdIndex::dropped for a unit that the data lacks. If the ids or the row names are just
// consecutive numbers, the join is by position, as in spatialreg and spreg.
std::vector<Row> rows_of_units(const UnitJoin& join, std::vector<Warning>& warnings, std::vector<std::string>& notes);

}  // namespace bml
