#pragma once

#include "read/table_source.hpp"

namespace bml {

// Delimited text, indexed by row. Cells are parsed only for the columns asked for.
class DelimitedFile final : public TableSource {
 public:
  DelimitedFile(std::string text, std::string source, TextFormat format, std::span<const std::string> expected_names,
                std::string line_word = "line");

  void keep(std::span<const Row> rows) override;
  std::optional<Column> typed_column(std::size_t /*position*/, bool /*as_label*/) const override { return {}; }
  // Refuses a row whose cells do not match the header.
  void split(std::size_t row, std::vector<Cell>& cells) const override;
  void spell(std::size_t row, std::span<const std::size_t> positions, std::vector<std::string>& texts) const override;

 private:
  // The rows that start in a stretch of the text, with their lines counted from its own first.
  struct Part {
    std::vector<std::size_t> starts;
    std::vector<std::uint32_t> lines;
    std::size_t end = 0;
    std::size_t line_count = 0;
  };

  void index_rows();
  Part index_part(std::size_t begin, std::size_t stop, std::size_t first_line) const;

  std::string text_;
  std::vector<std::size_t> starts_;
};

}  // namespace bml
