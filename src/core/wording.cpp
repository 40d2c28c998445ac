#include "core/wording.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace bml {
namespace {

// Insertions, deletions, substitutions and swaps of adjacent letters.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> above(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], before[j - 2] + 1);
    }
  }
  return row.back();
}

constexpr std::size_t longest_quote = 80;

// The length of a control code at the start of the text, with its visible form; or 0. Beside those of ASCII, these are
// the C1 codes, which terminals obey too, and the marks that reorder or break a line.
std::pair<std::size_t, std::string> control_at(std::string_view text) {
  const auto byte = [&](std::size_t at) -> unsigned {
    return at < text.size() ? static_cast<unsigned char>(text[at]) : 0;
  };
  if (byte(0) < ' ' || byte(0) == 0x7F) return {1, fmt::format("\\x{:02x}", byte(0))};
  if (byte(0) == 0xC2 && byte(1) >= 0x80 && byte(1) < 0xA0) return {2, fmt::format("\\u{:04x}", byte(1))};
  if (byte(0) != 0xE2 || byte(1) < 0x80 || byte(2) < 0x80) return {};
  const unsigned code = 0x2000 | (byte(1) & 0x3FU) << 6U | (byte(2) & 0x3FU);
  if ((code < 0x2028 || code > 0x202E) && (code < 0x2066 || code > 0x2069)) return {};
  return {3, fmt::format("\\u{:04x}", code)};
}

}  // namespace

std::string with_controls_shown(std::string_view text, std::string_view kept) {
  std::string result;
  while (!text.empty()) {
    const auto [length, shown] = control_at(text);
    const bool is_plain = length == 0 || kept.find(text[0]) != std::string_view::npos;
    is_plain ? result += text[0] : result += shown;
    text.remove_prefix(is_plain ? 1 : length);
  }
  return result;
}

std::string in_quotes(std::string_view text) { return '"' + with_controls_shown(shortened(text, longest_quote)) + '"'; }

std::string printable(std::string_view text) {
  std::string result = with_controls_shown(text, "\t\n\r");
  std::replace_if(
      result.begin(), result.end(), [](char letter) { return letter == '\t' || letter == '\n' || letter == '\r'; },
      ' ');
  return result;
}

std::string shortened(std::string_view text, std::size_t bytes) {
  while (bytes < text.size() && !starts_character(text[bytes])) ++bytes;
  return bytes < text.size() ? std::string(text.substr(0, bytes)) + "..." : std::string(text);
}

std::string grouped(std::size_t number) { return fmt::format("{}", fmt::group_digits(number)); }

std::string counted(std::size_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string byte_size(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", std::max(1.0, bytes / 1e6)) : fmt::format("{:.1f} GB", bytes / 1e9);
}

std::string listed(std::span<const std::string> items, std::size_t most) {
  const std::string shown = fmt::format("{}", fmt::join(items.first(std::min(most, items.size())), ", "));
  return items.size() <= most ? shown : fmt::format("{} and {} more", shown, grouped(items.size() - most));
}

std::string did_you_mean(std::string_view text, std::span<const std::string> candidates) {
  if (text.size() > longest_quote) return "";
  const std::string* closest = nullptr;
  std::size_t least = std::min<std::size_t>(4, (text.size() + 1) / 3) + 1;
  const std::string typed = lower_case(text);
  for (const std::string& candidate : candidates) {
    if (candidate.size() > longest_quote) continue;
    const std::string known = lower_case(candidate);
    const bool extends =
        std::min(typed.size(), known.size()) > 2 && (known.starts_with(typed) || typed.starts_with(known));
    const std::size_t distance = std::min(edit_distance(typed, known), extends ? 1 : least);
    if (distance < least) {
      least = distance;
      closest = &candidate;
    }
  }
  return closest == nullptr ? "" : fmt::format(" Did you mean {}?", in_quotes(*closest));
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

}  // namespace bml
