#pragma once

#include "read/table_source.hpp"

namespace bml {

// The columns that number the rows: each holds the whole numbers from 1 or from 0 once, in any order.
std::vector<std::string> find_numberings(const TableSource& file);

}  // namespace bml
