#pragma once

#include "read/table_source.hpp"

namespace bml {

// If most locations have several rows, finds a column that tells those rows apart and takes the same few values
// everywhere, like a panel's year. It checks a sample of locations. `lines` gives each point's line in the file.
std::optional<std::string> find_period_column(const TableSource& file, std::span<const double> east,
                                              std::span<const double> north, std::span<const std::uint32_t> lines);

}  // namespace bml
