#pragma once

#include <map>
#include <optional>

#include "config/json.hpp"
#include "table/table.hpp"

namespace bml {

// The labels that a file gives to a column's codes, as Stata does.
using LabelsOfCodes = std::map<double, std::string>;

// What reading a file has shown, beyond the values of its table.
struct Reading {
  // It is 0 for a file that is not delimited text.
  char delimiter = 0;
  std::map<std::string, LabelsOfCodes> value_labels{};
  // That of its geometry, as WKT.
  std::string reference_system{};
};

enum class ColumnKind : std::uint8_t { number, amount, truth, date, text };

ColumnKind kind_of(const Column& column);

// Gives 1 for "true" and 0 for "false", in any case.
std::optional<double> truth_in(const std::string& text);

// Describes how each column in use but the id was read. A fit stores this, and new rows are read by it.
Json describe_columns(const Table& table, const Reading& reading, const std::optional<std::string>& id);

}  // namespace bml
