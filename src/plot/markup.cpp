#include "plot/markup.hpp"

#include "core/wording.hpp"

namespace bml {
namespace {

// In ems. A character beyond ASCII is charged to its first byte.
double byte_width(char byte) {
  if (static_cast<unsigned char>(byte) >= 0x80) return starts_character(byte) ? 1.05 : 0;
  if (std::string_view(" ,.:;'!|ijlI").find(byte) != std::string_view::npos) return 0.33;
  if (std::string_view("()[]/-frt").find(byte) != std::string_view::npos) return 0.41;
  if (std::string_view("mwMW%@").find(byte) != std::string_view::npos) return 1;
  return (byte >= 'a' && byte <= 'z') || (byte >= '0' && byte <= '9') ? 0.64 : 0.84;
}

// The bytes of the longest start of the text that fits.
std::size_t bytes_within(std::string_view text, double ems) {
  std::size_t bytes = 0;
  while (bytes < text.size() && (ems -= byte_width(text[bytes])) >= 0) ++bytes;
  return bytes;
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string result;
  for (const char byte : printable(text)) {
    switch (byte) {
      case '&': result += "&amp;"; break;
      case '<': result += "&lt;"; break;
      case '>': result += "&gt;"; break;
      case '"': result += "&quot;"; break;
      default: result += byte;
    }
    // XML also bars U+FFFE and U+FFFF, which become the replacement character.
    if (result.ends_with("\xEF\xBF\xBE") || result.ends_with("\xEF\xBF\xBF")) result.back() = '\xBD';
  }
  return result;
}

double text_width(std::string_view text, double font_size) {
  double ems = 0;
  for (const char byte : text) ems += byte_width(byte);
  return ems * font_size;
}

std::string fitted(std::string_view text, double font_size, double width) {
  if (bytes_within(text, width / font_size) == text.size()) return std::string(text);
  return std::string(text.substr(0, bytes_within(text, width / font_size - 1.05))) + "…";
}

std::vector<std::string> fitted_lines(std::string_view text, double font_size, double width, std::size_t most_lines) {
  std::vector<std::string> lines;
  for (std::size_t room = 0;
       lines.size() + 1 < most_lines && (room = bytes_within(text, width / font_size)) < text.size();) {
    const std::size_t space = text.rfind(' ', room);
    lines.emplace_back(text.substr(0, space == std::string_view::npos ? room : space));
    text.remove_prefix(space == std::string_view::npos ? room : space + 1);
  }
  lines.push_back(fitted(text, font_size, width));
  return lines;
}

}  // namespace bml
