#include "summary/result_columns.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

class ColumnCollector final : public RowWriter {
 public:
  explicit ColumnCollector(const std::vector<TableColumn>& declared) : codes_of_text_(declared.size()) {
    for (const TableColumn& column : declared)
      columns_.push_back({.name = column.name, .holds_counts = column.kind == TableColumn::Kind::count});
  }

  void field(std::string_view text) override {
    if (text.empty()) return field(missing);
    for (const double number : std::exchange(columns_[next_].numbers, {})) add_as_text(number);
    add_text(text);
    ++next_;
  }

  void field(double number) override {
    columns_[next_].is_text() ? add_as_text(number) : columns_[next_].numbers.push_back(number);
    ++next_;
  }

  void field(std::size_t count) override { field(static_cast<double>(count)); }
  void end_row() override { next_ = 0; }

  // Space is reserved first, since a growing vector could take twice the memory for a table as long as the data.
  void rows_of(std::size_t count, const std::function<void(RowWriter&, std::size_t)>& write) override {
    for (ResultColumn& column : columns_) {
      if (column.numbers.empty() && !column.is_text()) column.numbers.reserve(count);
    }
    RowWriter::rows_of(count, write);
  }

  void rows_with_ids(std::size_t count, const Column& ids, const std::vector<NumberOfRow>& columns) override {
    const auto fill = [&](std::vector<double>& numbers, const NumberOfRow& number) {
      resize_mapped(numbers, count);
      parallel_each(count, [&](std::size_t row) { numbers[row] = number(row); });
    };
    parallel_for(columns_.size(), [&](std::size_t column) {
      if (column > 0) return fill(columns_[column].numbers, columns[column - 1]);
      if (!ids.is_text()) return fill(columns_[0].numbers, [&](std::size_t row) { return ids.numbers[row]; });
      for (std::size_t row = 0; row < count; ++row, end_row()) field(ids.text(row));
    });
  }

  std::vector<ResultColumn> take() {
    // A column declared as counts may hold ids, which can be text or fractions.
    const auto is_whole = [](double number) {
      return std::isnan(number) || (std::abs(number) < 1e15 && number == std::floor(number));
    };
    for (ResultColumn& column : columns_)
      column.holds_counts = column.holds_counts && !column.is_text() && std::ranges::all_of(column.numbers, is_whole);
    return std::move(columns_);
  }

 private:
  void add_as_text(double number) {
    std::isnan(number) ? columns_[next_].codes.push_back(-1) : add_text(fmt::format("{}", number));
  }

  void add_text(std::string_view text) {
    ResultColumn& column = columns_[next_];
    auto& codes = codes_of_text_[next_];
    auto known = codes.find(text);
    if (known == codes.end()) {
      known = codes.emplace(text, static_cast<std::int32_t>(codes.size())).first;
      column.levels.emplace_back(text);
    }
    column.codes.push_back(known->second);
  }

  std::vector<ResultColumn> columns_;
  std::vector<std::map<std::string, std::int32_t, std::less<>>> codes_of_text_;
  std::size_t next_ = 0;
};

}  // namespace

std::vector<ResultColumn> columns_of(const ResultTable& table) {
  ColumnCollector collector(table.columns);
  table.write_rows(collector);
  return collector.take();
}

ResultTable table_of_columns(const std::string& name, const std::vector<ResultColumn>& columns) {
  const auto length = [](const ResultColumn& one) { return one.is_text() ? one.codes.size() : one.numbers.size(); };
  const std::size_t rows = columns.empty() ? 0 : length(columns[0]);
  ResultTable table{name};
  for (const ResultColumn& column : columns) {
    const auto lacks_level = [&](std::int32_t code) { return code >= std::ssize(column.levels); };
    if (length(column) != rows || std::ranges::any_of(column.codes, lacks_level))
      fail("the column {} of the table {} has another length than the first, or a code without a level. Correct it.",
           in_quotes(column.name), name);
    table.columns.emplace_back(column.name);
  }
  table.write_rows = [rows, &columns](RowWriter& all) {
    all.rows_of(rows, [&](RowWriter& writer, std::size_t row) {
      for (const ResultColumn& column : columns) {
        column.is_text() ? writer.field(column.codes[row] < 0 ? "" : column.levels[column.codes[row]])
                         : writer.field(column.numbers[row]);
      }
      writer.end_row();
    });
  };
  return table;
}

}  // namespace bml
