#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

namespace bml {

// A fast, single-pass parser for "plain" rows, as programs write them: without padding, and with a number in every
// wanted column. Whatever it accepts, the general RecordReader and parse_number() read the same way.
class PlainRow {
 public:
  // A label is a number only if it is spelled as plain digits.
  enum class Use : std::uint8_t { none, number, label };

  PlainRow(std::size_t columns, char decimal) : uses_(columns, Use::none), decimal_(decimal) {}

  void want(std::size_t position, Use use) { uses_[position] = std::max(uses_[position], use); }
  // Stores each wanted cell in numbers[its column], and returns whether the row was plain.
  bool read(std::string_view text, char delimiter, double* numbers) const;

 private:
  std::vector<Use> uses_;
  char decimal_;
};

}  // namespace bml
