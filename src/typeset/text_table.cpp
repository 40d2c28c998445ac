#include "typeset/text_table.hpp"

#include <algorithm>

#include "core/wording.hpp"

namespace bml {

std::size_t TextTable::columns() const {
  std::size_t count = header.size();
  for (const Row& row : rows) count = std::max(count, row.size());
  return count;
}

std::string plain_text(const TextTable& table) {
  const auto characters = [](const std::string& cell) -> std::size_t {
    return std::count_if(cell.begin(), cell.end(), starts_character);
  };
  std::vector<TextTable::Row> rows = table.rows;
  if (!table.header.empty()) rows.insert(rows.begin(), table.header);
  std::vector<std::size_t> widths(table.columns());
  for (TextTable::Row& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], characters(row[column] = printable(row[column])));
  }
  std::string text = table.title.empty() ? "" : wrapped(table.title);
  for (const TextTable::Row& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - characters(row[column]), ' ');
      line += (column < table.text_columns ? row[column] + padding : padding + row[column]) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return table.note.empty() ? text : text + wrapped(table.note, 0);
}

std::string wrapped(std::string_view text, std::size_t indent, std::size_t width) {
  std::string result;
  for (std::size_t room = width; text.size() > room; room = width - indent) {
    const std::size_t cut = text.rfind(' ', room);
    if (cut == std::string_view::npos) break;
    result += printable(text.substr(0, cut)) + "\n" + std::string(indent, ' ');
    text.remove_prefix(cut + 1);
  }
  return result + printable(text) + "\n";
}

}  // namespace bml
