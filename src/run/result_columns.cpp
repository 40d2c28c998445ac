#include "run/result_columns.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

class ColumnCollector final : public RowWriter {
 public:
  explicit ColumnCollector(const std::vector<std::string>& names) : codes_of_text_(names.size()) {
    for (const std::string& name : names) columns_.push_back({name});
  }

  void field(std::string_view text) override { add(next_++, text); }
  void field(double number) override { add(next_++, number); }
  void field(std::size_t count) override { field(static_cast<double>(count)); }
  void end_row() override { next_ = 0; }

  void rows_of(std::size_t count, const std::function<void(RowWriter&, std::size_t)>& write) override {
    const auto collect = [&](Chunk chunk) {
      ColumnCollector part{std::vector<std::string>(columns_.size())};
      for (ResultColumn& column : part.columns_) column.numbers.reserve(chunk.end - chunk.begin);
      for (std::size_t index = chunk.begin; index < chunk.end; ++index) write(part, index);
      return part.take();
    };
    std::vector<std::vector<ResultColumn>> parts = parallel_parts(count, collect);
    parallel_for(columns_.size(), [&](std::size_t column) {
      if (columns_[column].numbers.empty() && !parts.empty() && !parts[0][column].is_text())
        reserve_mapped(columns_[column].numbers, count);
      for (std::vector<ResultColumn>& part : parts) append(column, std::exchange(part[column], {}));
    });
  }

  std::vector<ResultColumn> take() { return std::move(columns_); }

 private:
  void add(std::size_t column, std::string_view text) {
    if (text.empty()) return add(column, missing);
    for (const double number : std::exchange(columns_[column].numbers, {})) add_as_text(column, number);
    add_text(column, text);
  }

  void add(std::size_t column, double number) {
    columns_[column].is_text() ? add_as_text(column, number) : columns_[column].numbers.push_back(number);
  }

  void append(std::size_t column, const ResultColumn& part) {
    for (const std::int32_t code : part.codes)
      add(column, code < 0 ? std::string_view() : std::string_view(part.levels[code]));
    if (columns_[column].is_text()) {
      for (const double number : part.numbers) add_as_text(column, number);
    } else {
      columns_[column].numbers.insert(columns_[column].numbers.end(), part.numbers.begin(), part.numbers.end());
    }
  }

  void add_as_text(std::size_t column, double number) {
    std::isnan(number) ? columns_[column].codes.push_back(-1) : add_text(column, fmt::format("{}", number));
  }

  void add_text(std::size_t index, std::string_view text) {
    ResultColumn& column = columns_[index];
    auto& codes = codes_of_text_[index];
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
    table.columns.push_back(column.name);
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
