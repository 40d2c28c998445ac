#pragma once

#include <optional>
#include <string_view>

namespace bml {

struct NumberFormat {
  char decimal = '.';
  // Whether thousands may be separated by the other mark: a comma if `decimal` is a point, and vice versa.
  bool grouping = false;
};

// Parses a cell that holds a number and nothing else. "Inf" counts as a number; "NaN" does not.
std::optional<double> parse_number(std::string_view text, NumberFormat format = {});

// Works out the decimal mark from cells. "12,5" proves a comma, but "1,234" may be 1.234 or 1234.
class DecimalGuess {
 public:
  void observe(std::string_view cell);
  bool has_proof() const { return points_.proofs + commas_.proofs > 0; }
  // Returns nothing if some cell can still be read in two ways.
  std::optional<NumberFormat> format(char delimiter) const;
  // Returns the mark, point or comma, that those ambiguous cells contain.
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
