#pragma once

#include "csv/numbers.hpp"
#include "table/table.hpp"

namespace bml {

// Sets level_numbers if every level is a number with the same currency or percent sign, such as $1,200, ($35) or 12,5
// %. `stated` is the config's format, if it has one.
// If most levels are amounts and yet the column cannot be read so, returns the level that is at fault.
std::optional<std::size_t> read_amounts(Column& column, const std::optional<NumberFormat>& stated);

}  // namespace bml
