#pragma once

#include "input/streamed_text.hpp"
#include "read/table_source.hpp"

namespace bml {

// Delimited text, indexed by row. Cells are parsed only for the columns asked for.
class DelimitedFile final : public TableSource {
 public:
  DelimitedFile(std::string text, std::string source, TextFormat format, std::span<const std::string> expected_names,
                std::string line_word = "line");

  // The same without holding the text. Null unless the file is plain UTF-8 whose parts each hold whole rows, and has no
  // fault to report; any other must be read whole.
  static std::unique_ptr<DelimitedFile> streamed(std::shared_ptr<const StreamedText> file, std::string source,
                                                 TextFormat format, std::span<const std::string> expected_names);

  void keep(std::span<const Row> rows) override;
  std::optional<Column> typed_column(std::size_t /*position*/, bool /*as_label*/) const override { return {}; }
  // Refuses a row whose cells do not match the header.
  void split(std::size_t row, std::vector<Cell>& cells) const override;
  bool read_plain_row(std::size_t row, const PlainRow& wanted, double* numbers) const override;
  void spell(std::size_t row, std::span<const std::size_t> positions, std::vector<std::string>& texts) const override;

 private:
  // The rows that start in a stretch of the text, with their lines counted from its own first.
  struct Part {
    std::vector<std::size_t> starts;
    std::vector<std::uint32_t> lines;
    std::size_t end = 0;
    std::size_t line_count = 0;
  };

  DelimitedFile(std::shared_ptr<const StreamedText> file, std::string source, TextFormat format)
      : TableSource(std::move(source), std::move(format), "line"), file_(std::move(file)) {}

  void index_rows();
  bool index_streamed_rows(std::size_t first_line);
  Part index_part(std::string_view text, std::size_t begin, std::size_t stop, std::size_t first_line) const;
  void drop_footer();
  void count_outer_cells();
  // From the start of a row on, to its end at least.
  std::string_view text_from(std::size_t row) const {
    return file_ ? file_->from(starts_[row]) : std::string_view(text_).substr(starts_[row]);
  }

  // One of these has the text.
  std::string text_;
  std::shared_ptr<const StreamedText> file_;
  std::vector<std::size_t> starts_;
  std::size_t cells_in_first_ = 0;
  std::size_t cells_in_last_ = 0;
};

}  // namespace bml
