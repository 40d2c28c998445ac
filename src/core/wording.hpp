#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace bml {

// A user's text in double quotes, cut short if long, with control characters escaped.
std::string in_quotes(std::string_view text);

inline bool starts_character(char utf8_byte) { return (static_cast<unsigned char>(utf8_byte) & 0xC0U) != 0x80U; }

// With a terminal's control codes written out as \x1b or \u202e, but for those in `kept`.
std::string with_controls_shown(std::string_view text, std::string_view kept = "");

// The same on one line, with spaces for tabs and line breaks.
std::string printable(std::string_view text);

// Cut after about so many bytes, with "...".
std::string shortened(std::string_view text, std::size_t bytes);

// "25,357".
std::string grouped(std::size_t number);

// "1 row", "2,500 rows".
std::string counted(std::size_t number, std::string_view noun);

// "1.5 GB".
std::string byte_size(double bytes);

// "a, b, c and 4 more".
std::string listed(std::span<const std::string> items, std::size_t most = 10);

// ` Did you mean "count"?`, or nothing if no candidate is close.
std::string did_you_mean(std::string_view text, std::span<const std::string> candidates);

// Lowers ASCII letters only.
std::string lower_case(std::string_view text);

// Whether two texts differ at most in the case of their ASCII letters.
inline bool same_letters(std::string_view a, std::string_view b) {
  return a.size() == b.size() && lower_case(a) == lower_case(b);
}

}  // namespace bml
