#pragma once

#include "input/text.hpp"
#include "read/table_source.hpp"

namespace bml {

// Delimited text, indexed by row. Cells are parsed only for the columns asked for.
class DelimitedFile final : public TableSource {
 public:
  DelimitedFile(Text text, std::string source, TextFormat format, std::span<const std::string> expected_names,
                std::string line_word = "line");

  void keep(std::span<const Row> rows) override;
  std::optional<Column> typed_column(std::size_t /*position*/, bool /*as_label*/) const override { return {}; }
  // Refuses a row whose cells do not match the header.
  void split(std::size_t row, std::vector<Cell>& cells) const override;
  bool read_plain_row(std::size_t row, const PlainRow& wanted, double* numbers) const override;
  void spell(std::size_t row, std::span<const std::size_t> positions, std::vector<std::string>& texts) const override;

 private:
  // Indexes the rows that start in one stretch of the text. Line numbers are relative to the start of the stretch.
  struct Part {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::vector<std::size_t> starts{};
    std::vector<std::uint32_t> lines{};
    std::size_t line_count = 0;
    std::size_t longest_row = 0;
  };

  void index_rows();
  // A row with quoted line breaks may extend up to `most_beyond` bytes past `stop`.
  Part index_part(std::size_t begin, std::size_t stop, std::size_t first_line, std::size_t most_beyond) const;
  Part index_lines(std::string_view text, std::size_t offset, std::size_t stop, std::size_t first_line) const;
  void count_outer_cells();
  // Returns text that begins with this row and includes all of it.
  std::string_view text_from(std::size_t row) const { return text_.from(starts_[row], longest_row_); }

  Text text_;
  std::size_t longest_row_ = 0;
  std::vector<std::size_t> starts_;
  std::size_t cells_in_first_ = 0;
  std::size_t cells_in_last_ = 0;
};

}  // namespace bml
