#pragma once

#include "csv/numbers.hpp"
#include "table/table.hpp"

namespace bml {

// Parses a text column of amounts, such as $1,200, ($35) or 12,5%, into level_numbers. Every level must be a number
// with the same currency or percent sign. `stated` is the config's number format, if any. If most levels are amounts
// but the column cannot be parsed, returns the index of the level at fault.
std::optional<std::size_t> read_amounts(Column& column, const std::optional<NumberFormat>& stated);

}  // namespace bml
