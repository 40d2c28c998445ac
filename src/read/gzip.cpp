#include "read/gzip.hpp"

#include <algorithm>
#include <memory>
#include <new>

#define ZLIB_CONST
#include <zlib.h>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "read/line_watch.hpp"

namespace bml {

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
