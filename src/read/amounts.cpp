#include "read/amounts.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "read/records.hpp"

namespace bml {
namespace {

constexpr auto amount_signs =
    std::to_array<std::string_view>({"US$", "R$", "$", "€", "£", "¥", "₹", "₩", "₽", "₺", "%"});

// Accountants put a loss in brackets.
std::optional<std::string> without_sign(std::string_view text, std::string_view sign) {
  const bool is_bracketed = text.starts_with('(') && text.ends_with(')');
  if (is_bracketed) text = trimmed(text.substr(1, text.size() - 2));
  const bool has_minus = text.starts_with('-');
  text.remove_prefix(has_minus ? 1 : 0);
  if (!text.starts_with(sign) && !text.ends_with(sign)) return std::nullopt;
  text.starts_with(sign) ? text.remove_prefix(sign.size()) : text.remove_suffix(sign.size());
  return (is_bracketed || has_minus ? "-" : "") + std::string(trimmed(text));
}

}  // namespace

void read_amounts(Column& column, const std::optional<NumberFormat>& stated) {
  if (column.levels.empty()) return;
  const auto sign = std::ranges::find_if(
      amount_signs, [&](std::string_view known) { return without_sign(column.levels[0], known).has_value(); });
  if (sign == amount_signs.end()) return;
  std::vector<std::string> digits;
  DecimalGuess guess;
  for (const std::string& level : column.levels) {
    auto bare = without_sign(level, *sign);
    if (!bare) return;
    guess.observe(digits.emplace_back(std::move(*bare)));
  }
  // Where these currencies are written in front, a comma sets off thousands.
  const bool has_point = (*sign == "$" || *sign == "US$" || *sign == "£" || *sign == "¥" || *sign == "₹") &&
                         !column.levels[0].ends_with(*sign);
  std::optional<NumberFormat> format = stated ? stated : guess.format(*sign == "%" ? ',' : ';');
  if (!format && has_point) format = {'.', true};
  std::vector<double> numbers;
  for (const std::string& text : digits) {
    const auto number = format ? parse_number(text, *format) : std::nullopt;
    if (!number || !std::isfinite(*number)) return;
    numbers.push_back(*number);
  }
  column.level_numbers = std::move(numbers);
}

}  // namespace bml
