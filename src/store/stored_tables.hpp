#pragma once

#include <vector>

#include "summary/result_table.hpp"
#include "system/path.hpp"

namespace bml {

// Reads the CSV files of a result folder. Refuses one whose checksum differs from that in run.json.
std::vector<ResultTable> stored_tables(const Path& folder);

}  // namespace bml
