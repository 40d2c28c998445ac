#pragma once

#include <vector>

#include "data/row_selection.hpp"
#include "io/delimited_file.hpp"

namespace bml {

// Parses these columns, in parallel. A column is numeric if every cell that is not missing is a number.
Table read_table(const DelimitedFile& file, const std::vector<ColumnUse>& uses);

}  // namespace bml
