#pragma once

#include <vector>

#include "formula/row_selection.hpp"
#include "read/table_source.hpp"

namespace bml {

// Parses these columns, in parallel. A column is numeric if every cell that is not missing is a number.
Table read_table(const TableSource& file, const std::vector<ColumnUse>& uses);

}  // namespace bml
