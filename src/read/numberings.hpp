#pragma once

#include "read/table_source.hpp"

namespace bml {

// Finds the columns that number the n rows, that is, hold a permutation of 1, ..., n or of 0, ..., n - 1.
std::vector<std::string> find_numberings(const TableSource& file);

}  // namespace bml
