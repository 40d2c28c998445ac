#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace bml {

struct Header {
  char delimiter = ',';
  // There is one name for each cell of a row. R's column of row names has an empty name.
  std::vector<std::string> names;
  // Lists the names that matched only by ignoring case, as (the file's spelling, the expected one now in `names`).
  std::vector<std::pair<std::string, std::string>> respellings{};
  // The number of non-blank rows above the header.
  std::size_t title_rows = 0;
  std::size_t begin = 0;
  std::size_t end = 0;
  // Whether R's row names were inferred from an extra unquoted cell in comma-separated rows, which is weak evidence.
  bool guesses_row_names = false;
};

// Finds the delimiter and the row of column names. Names that the caller expects help to tell it from a title.
Header find_header(std::string_view text, const std::string& source, std::optional<char> delimiter,
                   std::span<const std::string> expected);

// Renames columns that match an expected name except for case, which exporters such as dBASE change. A column that is
// expected under its own name is never renamed, so the predictor x is not taken from the coordinate X.
Header respelled(Header header, std::span<const std::string> expected);

}  // namespace bml
