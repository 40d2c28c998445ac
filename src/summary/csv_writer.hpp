#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "summary/result_table.hpp"

namespace bml {

// UTF-8 CSV with an empty field for a missing value and numbers that read back exactly.
class CsvWriter final : public RowWriter {
 public:
  using Output = std::function<void(std::string_view)>;

  // Rows go to `output` as they are finished. Without one, they accumulate in text().
  explicit CsvWriter(Output output = {}) : output_(std::move(output)) {}

  const std::string& text() const { return line_; }

  // Text that a spreadsheet would run as a formula gets an apostrophe in front.
  void field(std::string_view text) override;
  void field(double number) override;
  void field(std::size_t count) override { line_.append(std::to_string(count)) += ','; }
  void end_row() override;
  void rows_of(std::size_t count, const std::function<void(RowWriter&, std::size_t)>& write) override;

  // Writes a whole table, with its header.
  void write(const ResultTable& table);

 private:
  void hand_over();

  Output output_;
  std::string line_;
};

}  // namespace bml
