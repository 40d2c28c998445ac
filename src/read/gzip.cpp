#include "read/gzip.hpp"

#include <algorithm>
#include <memory>
#include <new>

#define ZLIB_CONST
#include <zlib.h>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"

namespace bml {

namespace {

// A small file can unpack to one huge line or quoted cell, which should be refused before it fills the memory.
class LineWatch {
 public:
  void require_short(std::string_view text, const std::string& source) {
    for (std::size_t quote = text.find('"', seen_); quote != std::string_view::npos;
         quote = text.find('"', quote + 1)) {
      // A quote opens a cell only at its start, or as the second of a doubled pair.
      is_in_quotes_ = !is_in_quotes_ &&
                      (quote == 0 || std::string_view(",;\t|\r\n\"").find(text[quote - 1]) != std::string_view::npos);
      if (is_in_quotes_ && (quote == 0 || text[quote - 1] != '"')) line_start_ = quote;
    }
    const std::size_t last = text.substr(seen_).find_last_of("\r\n");
    if (!is_in_quotes_ && last != std::string_view::npos) line_start_ = seen_ + last;
    seen_ = text.size();
    // UTF-32 has four bytes where the limit counts one.
    if (seen_ - line_start_ <= 4 * limits::line_bytes) return;
    fail("{}, line {}: it unpacks to more than {} bytes, the limit for a line. Is this a table?", source,
         std::count(text.begin(), text.begin() + line_start_ + 1, '\n') + 1, grouped(limits::line_bytes));
  }

 private:
  std::size_t seen_ = 0;
  std::size_t line_start_ = 0;
  bool is_in_quotes_ = false;
};

}  // namespace

std::string gunzip(std::string_view bytes, const std::string& source) {
  constexpr int gzip_window = 16 + MAX_WBITS;
  constexpr std::size_t step = 1U << 20U;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string text;
  LineWatch lines;
  while (true) {
    require_memory(3 * static_cast<double>(text.size()), "unpacking " + source,
                   "Export only the rows and columns in use.");
    const std::size_t offered = std::min(step, bytes.size());
    text.resize(text.size() + step);
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(text.data() + text.size() - step);
    stream.avail_out = step;
    const int outcome = inflate(&stream, Z_NO_FLUSH);
    bytes.remove_prefix(offered - stream.avail_in);
    text.resize(text.size() - stream.avail_out);
    lines.require_short(text, source);
    if (outcome == Z_STREAM_END) {
      // Tapes and some archivers pad the end with zeros.
      if (bytes.find_first_not_of('\0') == std::string_view::npos) return text;
      inflateReset(&stream);
    } else if (outcome != Z_OK) {
      fail("{}: the gzip data is damaged or cut short. Copy or compress the file again.", source);
    }
  }
}

}  // namespace bml
