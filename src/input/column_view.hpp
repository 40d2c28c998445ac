#pragma once

#include <optional>
#include <string>

#include "bml/table_view.hpp"

// One borrowed column, whatever its type.
namespace bml {

std::size_t length_of(const ColumnView& column);

// The value of a column of numbers or integers, or NaN where it is masked. Nothing for the other types.
std::optional<double> number_in(const ColumnView& column, std::size_t row);

// As a file would spell it, or nothing where it is missing. Refuses a code without a level, and a date without a
// year of four digits.
std::optional<std::string> text_in(const ColumnView& column, std::size_t row);

// Of the names, the types and the values.
std::string table_checksum(const TableView& table);

}  // namespace bml
