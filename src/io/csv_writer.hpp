#pragma once

#include <concepts>
#include <string>
#include <string_view>

#include "io/output_file.hpp"

namespace bml {

// UTF-8 CSV with an empty field for a missing value and numbers that read back exactly.
class CsvWriter {
 public:
  explicit CsvWriter(OutputFile& file) : file_(file) {}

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

 private:
  OutputFile& file_;
  std::string line_;
};

}  // namespace bml
