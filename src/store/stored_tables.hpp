#pragma once

#include <filesystem>
#include <vector>

#include "summary/result_table.hpp"

namespace bml {

// The CSV files of a result folder. Refuses one that is not what its run.json lists.
std::vector<ResultTable> stored_tables(const std::filesystem::path& folder);

}  // namespace bml
