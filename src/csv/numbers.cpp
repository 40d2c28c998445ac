#include "csv/numbers.hpp"

#include <cmath>

#include <fast_float/fast_float.h>

#include "bml/result.hpp"

namespace bml {
namespace {

// Removes thousands separators. Returns nothing unless they set off whole groups of three digits.
std::optional<std::string> ungrouped(std::string_view text, std::string_view separator, char decimal) {
  const std::string_view whole = text.substr(0, text.find(decimal));
  const std::size_t first = whole.find(separator);
  if (first == 0 || first > 3 || whole[0] == '0') return std::nullopt;
  std::string digits(whole.substr(0, first));
  for (std::string_view rest = whole.substr(first); !rest.empty(); rest.remove_prefix(separator.size() + 3)) {
    if (!rest.starts_with(separator) || rest.size() < separator.size() + 3) return std::nullopt;
    digits += rest.substr(separator.size(), 3);
  }
  if (digits.find_first_not_of("0123456789") != std::string::npos) return std::nullopt;
  return digits.append(text.substr(whole.size()));
}

// Parses a number without thousands separators, and returns NaN for anything else.
double plain_number(std::string_view text, char decimal) {
  double value = 0;
  const char* begin = text.data();
  const char* end = begin + text.size();
  const auto result = fast_float::from_chars_advanced(
      begin, end, value, fast_float::parse_options(fast_float::chars_format::general, decimal));
  return result.ec != std::errc::invalid_argument && result.ptr == end ? value : missing;
}

}  // namespace

std::optional<double> parse_number(std::string_view text, NumberFormat format) {
  if (const double value = plain_number(text, format.decimal); !std::isnan(value)) return value;
  constexpr std::string_view typeset_minus = "\xE2\x88\x92";
  const double sign = text.starts_with('-') || text.starts_with(typeset_minus) ? -1 : 1;
  text.remove_prefix(text.starts_with(typeset_minus)                  ? typeset_minus.size()
                     : text.starts_with('-') || text.starts_with('+') ? 1
                                                                      : 0);
  if (text.starts_with('-')) return std::nullopt;
  double value = plain_number(text, format.decimal);
  // Spaces and apostrophes between thousands are unambiguous, so they are always accepted.
  const std::string_view other_mark = format.decimal == '.' ? "," : ".";
  for (const std::string_view separator : {std::string_view(" "), std::string_view("\xC2\xA0"),
                                           std::string_view("\xE2\x80\xAF"), std::string_view("'"), other_mark}) {
    if (!std::isnan(value) || (separator == other_mark && !format.grouping)) break;
    if (const auto digits = ungrouped(text, separator, format.decimal)) value = plain_number(*digits, format.decimal);
  }
  return std::isnan(value) ? std::nullopt : std::optional(sign * value);
}

void DecimalGuess::observe(std::string_view cell) {
  if (cell.find_first_of(".,") == std::string_view::npos) return;
  const bool with_point = parse_number(cell, {'.', true}).has_value();
  const bool with_comma = parse_number(cell, {',', true}).has_value();
  if (with_point && with_comma) {
    ++(cell.find('.') != std::string_view::npos ? points_ : commas_).doubts;
  } else if (with_point || with_comma) {
    ++(with_point ? points_ : commas_).proofs;
    grouping_proved_ = grouping_proved_ || cell.find(with_point ? ',' : '.') != std::string_view::npos;
  }
}

std::optional<NumberFormat> DecimalGuess::format(char delimiter) const {
  if (!has_proof()) {
    // In a comma-separated file, 1.234 is hardly ever a thousand and more.
    const bool in_doubt = commas_.doubts > 0 || (points_.doubts > 0 && delimiter != ',');
    return in_doubt ? std::nullopt : std::optional(NumberFormat{});
  }
  const bool is_comma = commas_.proofs > points_.proofs;
  const Marks& other = is_comma ? points_ : commas_;
  if (other.doubts > 0 && other.proofs == 0 && !grouping_proved_) return std::nullopt;
  return NumberFormat{is_comma ? ',' : '.', grouping_proved_};
}

}  // namespace bml
