#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "table/table.hpp"

namespace bml {

// Takes a table cell by cell, to write it as CSV or to keep it as columns.
class RowWriter {
 public:
  RowWriter() = default;
  RowWriter(const RowWriter&) = delete;
  RowWriter& operator=(const RowWriter&) = delete;
  virtual ~RowWriter() = default;

  // Empty text and NaN are missing.
  virtual void field(std::string_view text) = 0;
  virtual void field(double number) = 0;
  virtual void field(std::size_t count) = 0;
  virtual void end_row() = 0;

  // Calls write(writer, 0), ..., write(writer, count - 1), perhaps in parallel, and keeps their rows in that order.
  virtual void rows_of(std::size_t count, const std::function<void(RowWriter&, std::size_t)>& write) {
    for (std::size_t index = 0; index < count; ++index) write(*this, index);
  }

  // A whole table with a row for each of the data's: its id, and a number from each of these.
  using NumberOfRow = std::function<double(std::size_t)>;
  virtual void rows_with_ids(std::size_t count, const Column& ids, const std::vector<NumberOfRow>& columns) {
    rows_of(count, [&](RowWriter& writer, std::size_t row) {
      writer.id(ids, row);
      for (const NumberOfRow& column : columns) writer.field(column(row));
      writer.end_row();
    });
  }

  void id(const Column& ids, std::size_t row) { ids.is_text() ? field(ids.text(row)) : field(ids.numbers[row]); }

  template <class... Fields>
  void fields(const Fields&... values) {
    (field(values), ...);
  }

  template <class... Fields>
  void row(const Fields&... values) {
    fields(values...);
    end_row();
  }
};

// A table of results. Its rows are made only when they are written, from data that must outlive it.
struct ResultTable {
  // Its file is <name>.csv.
  std::string name;
  std::vector<std::string> columns;
  std::function<void(RowWriter&)> write_rows;
};

}  // namespace bml
