#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bml {

// Cells as they are to be read, in any format.
struct TextTable {
  using Row = std::vector<std::string>;

  std::size_t columns() const;

  std::string title;
  // May be empty.
  Row header;
  // A row may end early.
  std::vector<Row> rows{};
  // So many columns are text, set to the left. The others are set to the right.
  std::size_t text_columns = 1;
  std::string note{};
};

// In aligned columns, for a terminal.
std::string plain_text(const TextTable& table);

// Broken at spaces to fit a terminal, with later lines indented.
std::string wrapped(std::string_view text, std::size_t indent = 2, std::size_t width = 110);

}  // namespace bml
