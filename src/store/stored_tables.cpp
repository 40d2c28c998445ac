#include "store/stored_tables.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "bml/run.hpp"
#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "csv/numbers.hpp"
#include "csv/records.hpp"
#include "store/result_folder.hpp"
#include "store/stored_results.hpp"
#include "summary/fit_result_tables.hpp"
#include "summary/study_result_tables.hpp"

namespace bml {
namespace {

template <class Visit>
void each_table_spec(Visit visit) {
  for (const auto& spec : fit_table_specs()) visit(spec);
  for (const auto& spec : study_table_specs()) visit(spec);
}

// A column that its table does not declare is a coefficient, or one of a study's varied keys.
TableColumn declared_column(const std::string& table, const std::string& name) {
  TableColumn found(name);
  each_table_spec([&](const auto& spec) {
    const auto column = std::ranges::find(spec.columns, name, &TableColumn::name);
    if (spec.name == table && column != spec.columns.end()) found = *column;
  });
  return found;
}

// Parses a cell as a number. Returns nothing for text, such as the id 007, since bml writes no number that way.
std::optional<double> stored_cell_number(std::string_view cell) {
  if (cell.empty()) return missing;
  const std::string_view digits = cell.substr(cell[0] == '-' ? 1 : 0);
  if (digits.size() > 1 && digits[0] == '0' && digits[1] != '.') return std::nullopt;
  const std::optional<double> number = parse_number(cell);
  const bool loses_digits = number && std::abs(*number) >= 1e15 && cell.find_first_of("e.I") == std::string_view::npos;
  return loses_digits ? std::nullopt : number;
}

// Returns a cell's text with its surrounding spaces, which a factor level may have, and without the apostrophe that
// keeps a spreadsheet from running it as a formula.
std::string stored_cell_text(const Cell& cell, std::string_view file) {
  const std::string_view ends = cell.quoted ? "\"" : ",\r\n";
  const std::size_t start = cell.raw.data() - file.data();
  const std::size_t begin = file.substr(0, start).find_last_of(ends) + 1;
  const std::string text =
      Cell{file.substr(begin, file.find_first_of(ends, start + cell.raw.size()) - begin), cell.quoted}.text();
  return text.starts_with('\'') && text.find_first_of("=+-@\t\r") == 1 ? text.substr(1) : text;
}

ResultTable stored_table(const std::string& name, std::string bytes, const Path& path) {
  const auto text = std::make_shared<const std::string>(std::move(bytes));
  RecordReader reader(*text, ',');
  std::vector<Cell> cells;
  if (reader.at_end() || !reader.read(cells)) refuse_damaged(path);
  ResultTable table{name};
  std::vector<bool> is_text;
  for (const Cell& cell : cells) {
    table.columns.push_back(declared_column(name, stored_cell_text(cell, *text)));
    is_text.push_back(table.columns.back().kind == TableColumn::Kind::text);
  }
  const std::size_t first_row = reader.position();
  while (!reader.at_end()) {
    if (!reader.read(cells) || cells.size() != is_text.size()) refuse_damaged(path);
    for (std::size_t column = 0; column < cells.size(); ++column)
      is_text[column] = is_text[column] || !stored_cell_number(cells[column].raw);
  }
  table.write_rows = [text, first_row, is_text](RowWriter& writer) {
    std::vector<Cell> row;
    for (RecordReader rows(*text, ',', first_row); !rows.at_end() && rows.read(row); writer.end_row()) {
      for (std::size_t column = 0; column < row.size(); ++column) {
        is_text[column] ? writer.field(stored_cell_text(row[column], *text))
                        : writer.field(stored_cell_number(row[column].raw).value_or(missing));
      }
    }
  };
  return table;
}

}  // namespace

std::map<std::string, std::string> result_tables() {
  std::map<std::string, std::string> conditions;
  each_table_spec([&](const auto& spec) { conditions.emplace(spec.name, spec.condition); });
  return conditions;
}

std::vector<ResultTable> stored_tables(const Path& folder) {
  const Json record = record_in(folder);
  std::vector<ResultTable> tables;
  for (const auto& [name, condition] : result_tables()) {
    const std::string file = name + ".csv";
    if (record.is_null() ? !exists(folder / file) : !record["outputs"].contains(file)) continue;
    if (!exists(folder / file))
      fail("{} is missing. Restore it, or to do without it move {} away.", shown(folder / file), record_file_name);
    std::string bytes = read_bytes(folder / file);
    const auto is_listed = [&] { return record.is_null() || record["outputs"][file] == checksum(bytes); };
    // Copying may have changed the line ends.
    if (!is_listed()) std::erase(bytes, '\r');
    if (!is_listed()) refuse_unlisted(folder / file);
    tables.push_back(stored_table(name, std::move(bytes), folder / file));
  }
  return tables;
}

}  // namespace bml
