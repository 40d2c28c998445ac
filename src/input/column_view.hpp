#pragma once

#include <optional>
#include <string>

#include "bml/table_view.hpp"

// These functions read a ColumnView of any type. A view points to values that its caller owns.
namespace bml {

std::size_t length_of(const ColumnView& column);

// Returns a cell of a numeric column, NaN if it is masked as missing, or nothing if the column has another type.
std::optional<double> number_in(const ColumnView& column, std::size_t row);

// Returns a cell as a text file would spell it, or nothing if it is missing. Refuses a factor code without a level, and
// a date whose year does not have four digits.
std::optional<std::string> text_in(const ColumnView& column, std::size_t row);

// The checksum covers the columns' names, types and values.
std::string table_checksum(const TableView& table);

}  // namespace bml
