#pragma once

#include "bml/run.hpp"
#include "summary/result_table.hpp"

namespace bml {

// A column is text if any of its cells is.
std::vector<ResultColumn> columns_of(const ResultTable& table);

// The reverse. The columns must outlive the table. Refuses those that differ in length, or have a code without a level.
ResultTable table_of_columns(const std::string& name, const std::vector<ResultColumn>& columns);

}  // namespace bml
