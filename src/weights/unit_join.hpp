#pragma once

#include <functional>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "bml/user_code.hpp"
#include "space/locations.hpp"
#include "table/table.hpp"

// Matches the units of a weights object, such as spdep's nb or libpysal's W, with the rows of a table. The ids are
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
  // The links between the units, each with its weight.
  SparseWeights weights{};
  // The number of data rows. In a panel, the "rows" are its units, in order of first appearance.
  std::size_t rows = 0;
  // The labels by which the user knows the rows: a panel's units, or else data.id and the row names.
  std::vector<RowLabels> labels{};
  // Reads the other columns whose first cell passes a test. It is called only if the labels leave the join open.
  std::function<std::vector<RowLabels>(const std::function<bool(const std::string&)>&)> other_columns{};
  // The rows' locations, or none if the data has no coordinates.
  std::vector<Point3> places{};
  // Whether the user has said what the ids refer to. With no labels, that is the rows' positions.
  bool is_settled = false;
  bool is_panel = false;
  // What R or Python calls a data frame's row labels, and the number at which its default labels start.
  std::string row_names{};
  double first_row = 0;
};

// Returns the links between the rows, without those of units that the data lacks. Ids that only number the units may
// stand for positions or for labels. The locations then decide, and where nothing does, this refuses.
SparseWeights join_units(const UnitJoin& join, std::vector<Warning>& warnings, std::vector<std::string>& notes);

}  // namespace bml
