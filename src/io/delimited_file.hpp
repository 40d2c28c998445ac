#pragma once

#include <span>
#include <string>
#include <vector>

#include "config/data_config.hpp"
#include "data/table.hpp"
#include "io/footer.hpp"
#include "io/header.hpp"
#include "io/records.hpp"

namespace bml {

// What messages call a row, for text that stands in for a sheet or a layer.
struct RowNaming {
  std::string word = "line";
  std::size_t uncounted_lines = 0;
};

// Delimited text, indexed by row. Cells are parsed only for the columns asked for.
class DelimitedFile {
 public:
  DelimitedFile(std::string text, std::string source, TextFormat format, std::span<const std::string> expected_names,
                RowNaming naming = {});

  const std::string& source() const { return source_; }
  const TextFormat& format() const { return format_; }
  const Header& header() const { return header_; }
  // The totals and notes that were found below the rows.
  const Footer& footer() const { return footer_; }
  std::size_t rows() const { return starts_.size(); }
  const std::vector<std::uint32_t>& lines() const { return lines_; }
  const std::string& line_word() const { return naming_.word; }
  std::string where(std::size_t row) const;

  // Leaves only these rows, in this order.
  void keep(std::span<const Row> rows);

  // Refuses a name that is absent or repeated.
  std::size_t position_of(const std::string& name) const;

  // Refuses a row whose cells do not match the header.
  void split(std::size_t row, std::vector<Cell>& cells) const;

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
  std::string source_;
  TextFormat format_;
  RowNaming naming_;
  Header header_;
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> lines_;
  Footer footer_;
};

}  // namespace bml
