#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bml {

struct Header {
  char delimiter = ',';
  // One for each cell of a row. R's column of row names has an empty name.
  std::vector<std::string> names;
  // The names that the file has in another case than expected, each with the expected one that `names` now holds.
  std::vector<std::pair<std::string, std::string>> respellings{};
  // The rows above it that are not blank.
  std::size_t title_rows = 0;
  std::size_t begin = 0;
  std::size_t end = 0;
  // Whether the row names are unquoted among commas, which is the least sure sign of them.
  bool guesses_row_names = false;
};

// Finds the delimiter and the row of column names. Names that the caller expects help to tell it from a title.
Header find_header(std::string_view text, const std::string& source, std::optional<char> delimiter,
                   std::span<const std::string> expected);

// Exporters change the case of names, as dBASE does. A column that is asked for under its own name never stands in for
// another, so the predictor x is not taken from the coordinate X.
Header respelled(Header header, std::span<const std::string> expected);

}  // namespace bml
