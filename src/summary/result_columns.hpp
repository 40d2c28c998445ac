#pragma once

#include "bml/run.hpp"
#include "summary/result_table.hpp"

namespace bml {

// Collects a table's rows into columns. A column is text if any of its cells is.
std::vector<ResultColumn> columns_of(const ResultTable& table);

// Views columns as a table, which they must outlive. Refuses unequal lengths, or a code without a level.
ResultTable table_of_columns(const std::string& name, const std::vector<ResultColumn>& columns);

}  // namespace bml
