#include "report/text_table.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "bml/result.hpp"

namespace bml {
namespace {

// A user's text may hold line breaks or a terminal's control codes.
std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  return text;
}

std::size_t characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

}  // namespace

std::string TextTable::render() const {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], characters(row[column]));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - characters(row[column]), ' ');
      line += (column < text_columns ? printable(row[column]) + padding : padding + printable(row[column])) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

double number_in(const Json& value) { return value.is_number() ? value.get<double>() : missing; }

std::string rounded(double value, double precision) {
  if (!std::isfinite(value)) return "-";
  if (!(precision > 0)) return fmt::format("{:.4g}", value);
  const int decimals = 2 - static_cast<int>(std::floor(std::log10(precision)));
  if (decimals <= 7 && std::abs(value) < 1e12) return fmt::format("{:.{}f}", value, std::max(0, decimals));
  const int digits = value == 0 ? 2 : decimals + static_cast<int>(std::floor(std::log10(std::abs(value))));
  return fmt::format("{:.{}e}", value, std::clamp(digits, 2, 8));
}

std::string p_value_text(double p_value) {
  if (std::isnan(p_value)) return "-";
  if (p_value < 1e-16) return "<1e-16";
  return p_value < 0.001 ? fmt::format("{:.1e}", p_value) : fmt::format("{:.3f}", p_value);
}

std::string wrapped(std::string_view text, std::size_t indent) {
  constexpr std::size_t width = 110;
  std::string result;
  for (std::size_t room = width; text.size() > room; room = width - indent) {
    const std::size_t cut = text.rfind(' ', room);
    if (cut == std::string_view::npos) break;
    result += printable(std::string(text.substr(0, cut))) + "\n" + std::string(indent, ' ');
    text.remove_prefix(cut + 1);
  }
  return result + printable(std::string(text)) + "\n";
}

}  // namespace bml
