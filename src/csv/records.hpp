#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bml {

// A cell without the spaces and quotes around it.
struct Cell {
  std::string_view raw;
  bool quoted = false;

  // Returns the content, with doubled quotes made single and line ends made LF.
  std::string text() const;
};

// Strips spaces, tabs, line ends and no-break spaces from both ends.
std::string_view trimmed(std::string_view text);

// Splits delimited text as RFC 4180 does. A quote counts only at the start of a cell, so 5" stays as it is.
// The delimiter ' ' stands for any run of spaces and tabs.
class RecordReader {
 public:
  RecordReader(std::string_view text, char delimiter, std::size_t position = 0)
      : text_(text), delimiter_(delimiter), position_(position) {}

  bool at_end() const { return position_ >= text_.size(); }
  std::size_t position() const { return position_; }

  // Reads one record. Returns false if a quote is not closed at the end of a cell. A record with too many cells is cut
  // to one more than the column limit, so that the caller can refuse it.
  bool read(std::vector<Cell>& cells);

 private:
  void skip_padding();
  bool read_quoted(Cell& cell);

  std::string_view text_;
  char delimiter_;
  std::size_t position_;
};

bool is_blank(const std::vector<Cell>& cells);

}  // namespace bml
