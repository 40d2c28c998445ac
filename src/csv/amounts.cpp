#include "csv/amounts.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "csv/records.hpp"

namespace bml {
namespace {

constexpr auto amount_signs =
    std::to_array<std::string_view>({"US$", "R$", "$", "€", "£", "¥", "₹", "₩", "₽", "₺", "%"});

// Strips a currency or percent sign. Accountants write a loss in brackets, around or after the sign, and 0 as a dash.
std::optional<std::string> without_sign(std::string_view text, std::string_view sign) {
  const auto take_loss = [&] {
    const bool is_bracketed = text.starts_with('(') && text.ends_with(')');
    if (is_bracketed) text = trimmed(text.substr(1, text.size() - 2));
    const bool has_minus = text.starts_with('-');
    text.remove_prefix(has_minus ? 1 : 0);
    return is_bracketed || has_minus;
  };
  const bool is_loss = take_loss();
  if (!text.starts_with(sign) && !text.ends_with(sign)) return std::nullopt;
  text = trimmed(text.starts_with(sign) ? text.substr(sign.size()) : text.substr(0, text.size() - sign.size()));
  if (text == "-") return "0";
  const std::string minus = is_loss || take_loss() ? "-" : "";
  std::string digits = minus + std::string(text);
  return parse_number(digits, {'.', true}) || parse_number(digits, {',', true}) ? std::optional(digits) : std::nullopt;
}

}  // namespace

Amount parse_amount(const std::string& text) {
  for (const std::string_view sign : amount_signs) {
    if (auto digits = without_sign(text, sign)) return {sign, std::move(*digits)};
  }
  return {"", text};
}

std::string_view sign_of(const Column& column) {
  return column.level_numbers.empty() ? "" : parse_amount(column.levels[0]).sign;
}

std::optional<std::size_t> read_amounts(Column& column, const std::optional<NumberFormat>& stated) {
  const std::vector<std::string>& levels = column.levels;
  const auto* const sign = std::ranges::find_if(amount_signs, [&](std::string_view known) {
    return 2 * std::ranges::count_if(levels,
                                     [&](const std::string& level) { return without_sign(level, known).has_value(); }) >
           std::ssize(levels);
  });
  if (sign == amount_signs.end()) return std::nullopt;
  std::vector<std::string> digits;
  DecimalGuess guess;
  for (const std::string& level : levels) {
    auto bare = without_sign(level, *sign);
    if (!bare) return digits.size();
    guess.observe(digits.emplace_back(std::move(*bare)));
  }
  // Where these currencies are written in front, a comma sets off thousands. A point may do so too, as with pesos.
  const bool has_point =
      (*sign == "$" || *sign == "US$" || *sign == "£" || *sign == "¥" || *sign == "₹") && !levels[0].ends_with(*sign);
  const auto with = [&](const char* marks) -> std::size_t {
    return std::ranges::find_if(
               digits, [&](const std::string& text) { return text.find_first_of(marks) != std::string::npos; }) -
           digits.begin();
  };
  std::optional<NumberFormat> format = stated ? stated : guess.format(*sign == "%" ? ',' : ';');
  if (!format && has_point && with(".") == digits.size()) format = {'.', true};
  if (!format) return with(".,");
  std::vector<double> numbers;
  for (const std::string& text : digits) {
    const auto number = parse_number(text, *format);
    if (!number || !std::isfinite(*number)) return numbers.size();
    numbers.push_back(*number);
  }
  column.level_numbers = std::move(numbers);
  return std::nullopt;
}

}  // namespace bml
