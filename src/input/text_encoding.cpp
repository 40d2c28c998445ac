#include "input/text_encoding.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>

#include <iconv.h>

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

using namespace std::string_view_literals;

struct Conversion {
  std::string text;
  bool complete;
};

// Stops at the first byte that the encoding does not allow.
Conversion convert(std::string& bytes, const std::string& encoding) {
  // An empty name would mean the locale's encoding, and a suffix such as //IGNORE would drop bytes.
  const bool is_plain_name = !encoding.empty() && encoding.find('/') == std::string::npos;
  iconv_t handle = iconv_open("UTF-16LE", is_plain_name ? encoding.c_str() : "none");
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    fail("data.encoding is {}, which is unknown. Use a name from `iconv -l`, such as \"windows-1252\".",
         in_quotes(encoding));
  }
  // UTF-16 is the way through because glibc's UTF-8 would pass numbers beyond Unicode.
  const std::unique_ptr<void, int (*)(iconv_t)> to_wide(handle, iconv_close);
  const std::unique_ptr<void, int (*)(iconv_t)> to_narrow(iconv_open("UTF-8", "UTF-16LE"), iconv_close);
  std::string wide(1U << 16U, '\0');
  std::string narrow(2 * wide.size(), '\0');
  Conversion result{.complete = true};
  result.text.reserve(bytes.size() + bytes.size() / 8);
  char* input = bytes.data();
  std::size_t left = bytes.size();
  for (bool is_flushed = false; !is_flushed && result.complete;) {
    // Some encodings hold a letter back, in case an accent follows. A call without input lets it go.
    is_flushed = left == 0;
    char* wide_end = wide.data();
    std::size_t room = wide.size();
    result.complete =
        iconv(to_wide.get(), is_flushed ? nullptr : &input, &left, &wide_end, &room) != static_cast<std::size_t>(-1) ||
        errno == E2BIG;
    char* wide_begin = wide.data();
    std::size_t wide_size = wide_end - wide_begin;
    char* narrow_end = narrow.data();
    room = narrow.size();
    iconv(to_narrow.get(), &wide_begin, &wide_size, &narrow_end, &room);
    result.text.append(narrow.data(), narrow_end);
  }
  return result;
}

// The runs of bytes beyond ASCII, each followed by a space.
std::string beyond_ascii(std::string_view bytes) {
  const auto is_beyond = [](char byte) { return static_cast<unsigned char>(byte) >= 0x80; };
  std::string runs;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    for (std::uint64_t word = 0; at + sizeof word < bytes.size(); at += sizeof word) {
      std::memcpy(&word, bytes.data() + at, sizeof word);
      if ((word & 0x8080808080808080U) != 0) break;
    }
    if (!is_beyond(bytes[at])) continue;
    while (at < bytes.size() && is_beyond(bytes[at])) runs += bytes[at++];
    runs += ' ';
  }
  return runs;
}

bool is_utf8_stretch(std::string_view stretch) {
  std::string runs = beyond_ascii(stretch);
  return runs.empty() || convert(runs, "UTF-8").complete;
}

// Whether the test holds for any of the text's stretches, which are tried in parallel.
bool any_stretch(std::string_view text, const std::function<bool(std::string_view)>& holds) {
  const std::vector<std::size_t> cuts = cuts_between_lines(text, 0);
  std::atomic<bool> found = false;
  parallel_for(cuts.size() - 1, [&](std::size_t index) {
    if (!found && holds(text.substr(cuts[index], cuts[index + 1] - cuts[index]))) found = true;
  });
  return found;
}

// The next CR that no LF follows, as old Macs end their lines.
std::size_t find_lone_return(std::string_view text, std::size_t from = 0) {
  std::size_t at = text.find('\r', from);
  while (at != std::string_view::npos && text.substr(at + 1).starts_with('\n')) at = text.find('\r', at + 1);
  return at;
}

std::optional<std::string> marked_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, Latin text in UTF-16 has a zero in every other byte.
  std::array<std::size_t, 2> zeros{};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  for (std::size_t index = 0; index < sample; ++index) zeros[index % 2] += bytes[index] == 0 ? 1 : 0;
  if (4 * zeros[1] > sample && 20 * zeros[0] < sample) return "UTF-16LE";
  if (4 * zeros[0] > sample && 20 * zeros[1] < sample) return "UTF-16BE";
  return std::nullopt;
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

std::size_t line_at_end(std::string_view text) { return std::count(text.begin(), text.end(), '\n') + 1; }

}  // namespace

std::vector<std::size_t> cuts_between_lines(std::string_view text, std::size_t begin) {
  constexpr std::size_t least_bytes = 1U << 20U;
  std::vector<std::size_t> cuts{begin};
  while (cuts.back() < text.size())
    cuts.push_back(std::min(text.size() - 1, text.find('\n', cuts.back() + least_bytes)) + 1);
  return cuts;
}

bool is_utf8(std::string_view bytes) { return !any_stretch(bytes, std::not_fn(is_utf8_stretch)); }

bool is_plain_text(std::string_view lines) {
  // Nearly always one quick look shows that no byte is 0, beyond ASCII, a return or a backslash.
  using Bytes __attribute__((vector_size(16), aligned(1), may_alias)) = signed char;
  Bytes unusual{};
  Bytes special{};
  const auto look_at = [&](const char* sixteen) {
    const Bytes bytes = *reinterpret_cast<const Bytes*>(sixteen);
    unusual |= bytes <= 0;
    special |= (bytes == '\r') | (bytes == '\\');
  };
  const std::size_t whole = lines.size() / sizeof(Bytes) * sizeof(Bytes);
  for (std::size_t at = 0; at < whole; at += sizeof(Bytes)) look_at(lines.data() + at);
  look_at(std::string(lines.substr(whole)).append(sizeof(Bytes), ' ').data());
  const auto has_any = [](Bytes found) {
    return std::bit_cast<std::array<std::uint64_t, 2>>(found) != std::array<std::uint64_t, 2>{};
  };
  if (lines.ends_with('\x1A')) return false;
  if (has_any(special) &&
      (find_lone_return(lines) != std::string_view::npos || lines.find("\\\"") != std::string_view::npos))
    return false;
  return !has_any(unusual) || (lines.find('\0') == std::string_view::npos && is_utf8_stretch(lines));
}

std::string decode_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding) {
  refuse_known_binaries(bytes, source);
  const std::optional<std::string> known = encoding ? encoding : marked_encoding(bytes);
  if (lower_case(known.value_or("utf-8")) != "utf-8" || !is_utf8(bytes)) {
    std::string tried = known.value_or("UTF-8");
    Conversion conversion = convert(bytes, tried);
    // After valid UTF-8 beyond ASCII, a bad byte is damage or a mix of files, and no sign of another encoding.
    if (!conversion.complete && !known && beyond_ascii(conversion.text).empty())
      conversion = convert(bytes, tried = "WINDOWS-1252");
    if (!conversion.complete && !known && bytes.find('\0') != std::string::npos)
      fail("{} is a binary file, not text. Save it as CSV.", source);
    if (!conversion.complete) {
      fail("{}, line {}: this is not {} text. Set data.encoding, or save the file as UTF-8.", source,
           line_at_end(conversion.text), tried);
    }
    bytes = std::move(conversion.text);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.ends_with('\x1A')) bytes.pop_back();
  const auto needs_care = [](std::string_view stretch) {
    return stretch.find('\0') != std::string_view::npos || find_lone_return(stretch) != std::string_view::npos;
  };
  if (!any_stretch(bytes, needs_care)) return bytes;
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    fail("{}, line {}: there is a zero byte, so this is not text or is damaged. Save it again as plain text.", source,
         line_at_end(std::string_view(bytes).substr(0, zero)));
  }
  for (std::size_t at = find_lone_return(bytes); at != std::string::npos; at = find_lone_return(bytes, at))
    bytes[at] = '\n';
  return bytes;
}

}  // namespace bml
