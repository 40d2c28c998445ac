#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

namespace bml {

// Reads a row as programs write them, in one go: with numbers where they are wanted, and with no padding. Whatever it
// accepts, RecordReader and parse_number() read the same way.
class PlainRow {
 public:
  // A label is a number only if it is spelled as plain digits.
  enum class Use : std::uint8_t { none, number, label };

  PlainRow(std::size_t columns, char decimal) : uses_(columns, Use::none), decimal_(decimal) {}

  void want(std::size_t position, Use use) { uses_[position] = std::max(uses_[position], use); }
  // Writes the numbers by their positions, and returns whether the row was plain.
  bool read(std::string_view text, char delimiter, double* numbers) const;

 private:
  std::vector<Use> uses_;
  char decimal_;
};

}  // namespace bml
