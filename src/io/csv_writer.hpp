#pragma once

#include <concepts>
#include <functional>
#include <string>
#include <string_view>

#include "io/output_file.hpp"

namespace bml {

// UTF-8 CSV with an empty field for a missing value and numbers that read back exactly.
class CsvWriter {
 public:
  explicit CsvWriter(OutputFile& file) : file_(&file) {}
  // Without a file, it gathers text().
  CsvWriter() = default;
  const std::string& text() const { return line_; }

  // Text that a spreadsheet would run as a formula gets an apostrophe in front.
  void field(std::string_view text);
  void field(double number);
  void field(std::integral auto number) { line_.append(std::to_string(number)) += ','; }
  void end_row();

  template <class... Fields>
  void fields(const Fields&... values) {
    (field(values), ...);
  }

  template <class... Fields>
  void row(const Fields&... values) {
    fields(values...);
    end_row();
  }

  // Calls write(csv, 0), ..., write(csv, count - 1) in parallel, and writes their rows in that order.
  void rows_of(std::size_t count, const std::function<void(CsvWriter&, std::size_t)>& write);

 private:
  void hand_over();

  OutputFile* file_ = nullptr;
  std::string line_;
};

}  // namespace bml
