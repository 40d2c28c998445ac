#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bml {

// A table whose cells are already rounded and worded, ready to be rendered in any format.
struct TextTable {
  using Row = std::vector<std::string>;

  std::size_t columns() const;

  std::string title;
  // The header may be empty.
  Row header;
  // A row may end early.
  std::vector<Row> rows{};
  // This many leading columns are text and are aligned left. The others are aligned right.
  std::size_t text_columns = 1;
  std::string note{};
};

// Renders a table in aligned columns, for a terminal.
std::string plain_text(const TextTable& table);

// Breaks text at spaces to fit a terminal, and indents the lines after the first.
std::string wrapped(std::string_view text, std::size_t indent = 2, std::size_t width = 110);

}  // namespace bml
