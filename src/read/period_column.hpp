#pragma once

#include "read/table_source.hpp"

namespace bml {

// Where most locations have several rows, a column that tells those rows apart and takes the same few values
// everywhere, as a panel's year does. It is judged on a sample of the locations. `lines` names the points' rows.
std::optional<std::string> find_period_column(const TableSource& file, std::span<const double> east,
                                              std::span<const double> north, std::span<const std::uint32_t> lines);

}  // namespace bml
