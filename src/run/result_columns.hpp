#pragma once

#include "bml/run.hpp"
#include "summary/result_table.hpp"

namespace bml {

// A column is text if any of its cells is.
std::vector<ResultColumn> columns_of(const ResultTable& table);

}  // namespace bml
