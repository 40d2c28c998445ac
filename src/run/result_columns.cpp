#include "run/result_columns.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace bml {
namespace {

class ColumnCollector final : public RowWriter {
 public:
  explicit ColumnCollector(const std::vector<std::string>& names) : codes_of_text_(names.size()) {
    for (const std::string& name : names) columns_.push_back({name});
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

  std::vector<ResultColumn> take() { return std::move(columns_); }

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

}  // namespace bml
