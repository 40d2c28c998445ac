#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/data_config.hpp"
#include "csv/footer.hpp"
#include "csv/header.hpp"
#include "csv/records.hpp"
#include "table/table.hpp"

namespace bml {

class PlainRow;

// The cells that stand for a missing value.
class MissingMarks {
 public:
  explicit MissingMarks(const TextFormat& format);

  bool match(std::string_view cell) const {
    return cell.empty() || std::find(texts_.begin(), texts_.end(), cell) != texts_.end();
  }
  // Compares by value, so that the mark -999 also matches -999.0.
  bool match(double value) const { return std::find(numbers_.begin(), numbers_.end(), value) != numbers_.end(); }

 private:
  std::vector<std::string> texts_;
  std::vector<double> numbers_;
};

// The interface to a table from a text file, GDAL or a caller. Each column is either typed or text to be parsed.
class TableSource {
 public:
  TableSource(const TableSource&) = delete;
  TableSource& operator=(const TableSource&) = delete;
  virtual ~TableSource() = default;

  const std::string& source() const { return source_; }
  const TextFormat& format() const { return format_; }
  const Header& header() const { return header_; }
  // The totals and notes that were found below the rows.
  const Footer& footer() const { return footer_; }
  std::size_t rows() const { return lines_.size(); }
  // Messages cite a row by its number in lines(), after line_word(): "line", "row" or "feature".
  const std::vector<std::uint32_t>& lines() const { return lines_; }
  const std::string& line_word() const { return line_word_; }
  std::string where(std::size_t row) const;

  // Refuses a name that is absent or repeated.
  std::size_t position_of(const std::string& name) const;

  // Leaves only these rows, in this order.
  virtual void keep(std::span<const Row> rows) = 0;
  // Returns a column that has its own type, or nothing if it must be parsed from text.
  virtual std::optional<Column> typed_column(std::size_t position, bool as_label) const = 0;
  // Returns the labels that the file gives to a column's values, as Stata does, whether or not those occur.
  virtual std::map<double, std::string> value_labels(std::size_t /*position*/) const { return {}; }
  // Splits a row into one cell for each column. The cells of typed columns are empty.
  virtual void split(std::size_t row, std::vector<Cell>& cells) const = 0;
  // Tries the fast parser, PlainRow, on a row. After false, the caller must use split().
  virtual bool read_plain_row(std::size_t /*row*/, const PlainRow& /*wanted*/, double* /*numbers*/) const {
    return false;
  }
  // Writes the row's cells at these positions, whatever their type, as a text file would spell them.
  virtual void spell(std::size_t row, std::span<const std::size_t> positions,
                     std::vector<std::string>& texts) const = 0;

 protected:
  TableSource(std::string source, TextFormat format, std::string line_word)
      : source_(std::move(source)), format_(std::move(format)), line_word_(std::move(line_word)) {}

  std::string source_;
  TextFormat format_;
  std::string line_word_;
  Header header_;
  Footer footer_;
  std::vector<std::uint32_t> lines_;
};

}  // namespace bml
