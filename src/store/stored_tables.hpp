#pragma once

#include <filesystem>
#include <vector>

#include "summary/result_table.hpp"

namespace bml {

// Reads the CSV files of a result folder. Refuses one whose checksum differs from that in run.json.
std::vector<ResultTable> stored_tables(const std::filesystem::path& folder);

}  // namespace bml
