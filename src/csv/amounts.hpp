#pragma once

#include "csv/numbers.hpp"
#include "table/table.hpp"

namespace bml {

// Parses a text column of amounts, such as $1,200, ($35) or 12,5%, into level_numbers. Every level must be a number
// with the same currency or percent sign. `stated` is the config's number format, if any. If most levels are amounts
// but the column cannot be parsed, returns the index of the level at fault.
std::optional<std::size_t> read_amounts(Column& column, const std::optional<NumberFormat>& stated);

struct Amount {
  std::string_view sign;
  std::string digits;
};
// Splits the currency or percent sign from a cell. Any other text is returned whole, without a sign.
Amount parse_amount(const std::string& text);

// Gives the sign of a column that read_amounts() has read, and nothing for any other.
std::string_view sign_of(const Column& column);

}  // namespace bml
