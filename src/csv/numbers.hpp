#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bml {

struct NumberFormat {
  char decimal = '.';
  // Whether the other mark may set off thousands.
  bool grouping = false;
};

// The value of a cell that is a number and nothing else. "Inf" is one; "NaN" is not.
std::optional<double> parse_number(std::string_view text, NumberFormat format = {});

// Works out the decimal mark from cells. "12,5" proves a comma, but "1,234" may be 1.234 or 1234.
class DecimalGuess {
 public:
  void observe(std::string_view cell);
  bool has_proof() const { return points_.proofs + commas_.proofs > 0; }
  // Missing if some cell stays open to two readings.
  std::optional<NumberFormat> format(char delimiter) const;
  // The mark in those cells.
  char doubtful_mark() const { return commas_.doubts > 0 && commas_.proofs <= points_.proofs ? ',' : '.'; }

 private:
  struct Marks {
    std::size_t proofs = 0;
    std::size_t doubts = 0;
  };
  Marks points_;
  Marks commas_;
  bool grouping_proved_ = false;
};

}  // namespace bml
