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

  // Writes a whole table with a row per observation: its id, and then a number from each of `columns`.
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

struct TableColumn {
  // A column that is not declared as text is text only if some cell is no number.
  enum class Kind : std::uint8_t { number, count, text };

  TableColumn(std::string own_name, Kind own_kind = Kind::number) : name(std::move(own_name)), kind(own_kind) {}
  TableColumn(const char* own_name) : name(own_name) {}

  std::string name;
  Kind kind = Kind::number;
};

inline TableColumn counts(const char* name) { return {name, TableColumn::Kind::count}; }
inline TableColumn texts(const char* name) { return {name, TableColumn::Kind::text}; }

// A table of results. Its rows are made only when they are written, from data that must outlive it.
struct ResultTable {
  // Its file is <name>.csv.
  std::string name;
  std::vector<TableColumn> columns;
  std::function<void(RowWriter&)> write_rows;
};

// Declares a table that a fit or a study can write. Once listed, it is saved in the result folder, is read back from
// there, and appears in R and Python.
template <class Results>
struct TableSpec {
  std::string name;
  std::vector<TableColumn> columns;
  std::function<void(RowWriter&, const Results&)> write_rows;
  // If null, the table is always written. It may read only the settings, since it is also called before the run.
  bool (*is_wanted)(const Results&) = nullptr;
  // This tells the user what it takes to get the table.
  std::string condition{};
  // Names any further columns of numbers, which depend on the model.
  std::vector<std::string> (*more_columns)(const Results&) = nullptr;
};

template <class Results>
std::vector<ResultTable> wanted_tables(const std::vector<TableSpec<Results>>& specs, Results results) {
  std::vector<ResultTable> tables;
  for (const TableSpec<Results>& spec : specs) {
    if (spec.is_wanted != nullptr && !spec.is_wanted(results)) continue;
    tables.push_back(
        {spec.name, spec.columns, [&spec, results](RowWriter& writer) { spec.write_rows(writer, results); }});
    if (spec.more_columns == nullptr) continue;
    for (const std::string& name : spec.more_columns(results)) tables.back().columns.emplace_back(name);
  }
  return tables;
}

}  // namespace bml
