#include "input/text_encoding.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "system/recode.hpp"

namespace bml {
namespace {

using namespace std::string_view_literals;

bool is_beyond_ascii(char byte) { return static_cast<unsigned char>(byte) >= 0x80; }

// Returns the bytes of the first letter, or 0 if they are not UTF-8. The limits on the second byte rule out long forms,
// surrogates and numbers beyond Unicode's.
std::size_t first_letter_length(std::string_view bytes) {
  const auto byte = [&](std::size_t at) { return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0; };
  if (byte(0) < 0x80) return 1;
  const int least = byte(0) == 0xE0 ? 0xA0 : byte(0) == 0xF0 ? 0x90 : 0x80;
  const int most = byte(0) == 0xED ? 0x9F : byte(0) == 0xF4 ? 0x8F : 0xBF;
  if (byte(0) < 0xC2 || byte(0) > 0xF4 || byte(1) < least || byte(1) > most) return 0;
  const std::size_t length = byte(0) < 0xE0 ? 2 : byte(0) < 0xF0 ? 3 : 4;
  return (length < 3 || byte(2) / 64 == 2) && (length < 4 || byte(3) / 64 == 2) ? length : 0;
}

// Returns the length of the longest prefix that is valid UTF-8.
std::size_t utf8_length(std::string_view bytes) {
  constexpr std::size_t block = 256;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t end = std::min(at + block, bytes.size());
    char all = 0;
#pragma omp simd reduction(| : all)
    for (std::size_t index = at; index < end; ++index) all = static_cast<char>(all | bytes[index]);
    if (!is_beyond_ascii(all)) at = end;
    while (at < end) {
      const std::size_t length = first_letter_length(bytes.substr(at));
      if (length == 0) return at;
      at += length;
    }
  }
  return bytes.size();
}

// Converts the bytes to UTF-8 in place, up to the first invalid line. Returns whether all were valid.
bool convert(std::string& bytes, const std::string& encoding) {
  const os::Recoded outcome = os::to_utf8(bytes, encoding);
  if (outcome == os::Recoded::unknown_encoding)
    fail("data.encoding is {}, which is unknown. Use a name from `iconv -l`, such as \"windows-1252\".",
         in_quotes(encoding));
  return outcome == os::Recoded::all;
}

std::string usual_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  // Without a mark, Latin text in UTF-16 has a zero in every other byte.
  std::array<std::size_t, 2> zeros{};
  const std::size_t head = std::min<std::size_t>(bytes.size(), 4096);
  for (std::size_t index = 0; index < head; ++index) zeros[index % 2] += bytes[index] == 0 ? 1 : 0;
  if (4 * std::ranges::max(zeros) > head && 20 * std::ranges::min(zeros) < head)
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
  // After valid UTF-8 beyond ASCII, a bad byte is damage or a mix of files, and no sign of another encoding.
  const std::string_view valid = bytes.substr(0, utf8_length(bytes));
  return valid.size() == bytes.size() || std::ranges::any_of(valid, is_beyond_ascii) ? "UTF-8" : "WINDOWS-1252";
}

// Finds the next CR that no LF follows, as old Macs end their lines.
std::size_t find_lone_return(std::string_view text, std::size_t from = 0) {
  std::size_t at = text.find('\r', from);
  while (at != std::string_view::npos && text.substr(at + 1).starts_with('\n')) at = text.find('\r', at + 1);
  return at;
}

void refuse_known_binaries(std::string_view bytes, const std::string& source) {
  constexpr auto formats =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"PK\x03\x04", "a zip archive or a workbook"},
                                                                    {"\xD0\xCF\x11\xE0", "an old Excel workbook"},
                                                                    {"SQLite format", "a database"},
                                                                    {"PAR1", "a Parquet file"},
                                                                    {"<stata_dta>", "a Stata file"},
                                                                    {"$FL2", "an SPSS file"},
                                                                    {"%PDF", "a PDF"},
                                                                    {"\xFD"
                                                                     "7zXZ",
                                                                     "packed with xz"},
                                                                    {"BZh9", "packed with bzip2"},
                                                                    {"\x28\xB5\x2F\xFD", "packed with zstd"}});
  for (const auto& [magic, format] : formats) {
    if (bytes.starts_with(magic))
      fail("{} is {}, not text. Give it its own extension, unpack it, or save it as CSV.", source, format);
  }
}

}  // namespace

bool is_utf8(std::string_view bytes) { return utf8_length(bytes) == bytes.size(); }

bool is_plain_text(std::string_view lines) {
  constexpr std::size_t none = std::string_view::npos;
  return !lines.ends_with('\x1A') && lines.find('\0') == none && lines.find("\\\"") == none &&
         find_lone_return(lines) == none && is_utf8(lines);
}

std::string decode_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding) {
  refuse_known_binaries(bytes, source);
  const std::string from = encoding ? *encoding : usual_encoding(bytes);
  const bool seems_binary =
      !encoding && (from == "UTF-8" || from == "WINDOWS-1252") && bytes.find('\0') != std::string::npos;
  const bool is_converted = same_letters(from, "UTF-8") || convert(bytes, from);
  const auto line_at = [&](std::size_t at) {
    return std::ranges::count(std::string_view(bytes).substr(0, at), '\n') + 1;
  };
  if (const std::size_t valid = utf8_length(bytes); !is_converted || valid < bytes.size()) {
    if (seems_binary) fail("{} is a binary file, not text. Save it as CSV.", source);
    fail("{}, line {}: this is not {} text. Set data.encoding, or save the file as UTF-8.", source, line_at(valid),
         from);
  }
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    fail("{}, line {}: there is a zero byte, so this is not text or is damaged. Save it again as plain text.", source,
         line_at(zero));
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.ends_with('\x1A')) bytes.pop_back();
  for (std::size_t at = find_lone_return(bytes); at != std::string::npos; at = find_lone_return(bytes, at))
    bytes[at] = '\n';
  return bytes;
}

}  // namespace bml
