#pragma once

#include <string>
#include <vector>

#include "config/json.hpp"

namespace bml {

// Rows of cells in aligned columns, the first row being the header.
struct TextTable {
  std::string render() const;

  std::vector<std::vector<std::string>> rows;
  // So many columns are text, set to the left. The others are set to the right.
  std::size_t text_columns = 1;
};

// A JSON number, or missing for null.
double number_in(const Json& value);

// With the decimals that show `precision`, usually a standard error, to three digits. A missing value is "-".
std::string rounded(double value, double precision);

std::string p_value_text(double p_value);

// Broken at spaces to fit a terminal, with later lines indented.
std::string wrapped(std::string_view text, std::size_t indent = 2);

}  // namespace bml
