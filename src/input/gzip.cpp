#include "input/gzip.hpp"

#include <algorithm>
#include <memory>

#ifdef BML_HAS_ISAL
#include <isa-l/igzip_lib.h>
#else
#include <zlib.h>
#endif

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/pages.hpp"
#include "input/line_watch.hpp"

namespace bml {
namespace {

// A gzip file ends with its last member's size, modulo 2^32. This trusts it up to a compression ratio of 6.
std::size_t likely_size(std::string_view bytes) {
  std::size_t size = 0;
  for (std::size_t place = 1; place <= std::min<std::size_t>(4, bytes.size()); ++place)
    size = size << 8U | static_cast<unsigned char>(bytes[bytes.size() - place]);
  return std::min(size, 6 * bytes.size());
}

enum class Inflated : std::uint8_t { partly, to_the_end, damaged };

// The two libraries' streams have the same fields for their input and output. ISA-L is the faster.
#ifdef BML_HAS_ISAL
struct GzipStream : inflate_state {
  GzipStream() { isal_inflate_init(this); }
  void start_next_member() { isal_inflate_reset(this); }
  Inflated go_on() {
    crc_flag = ISAL_GZIP;
    if (isal_inflate(this) != ISAL_DECOMP_OK) return Inflated::damaged;
    return block_state == ISAL_BLOCK_FINISH ? Inflated::to_the_end : Inflated::partly;
  }
};
#else
struct GzipStream : z_stream {
  GzipStream() : z_stream{} {
    // The 16 asks for gzip's header.
    if (inflateInit2(this, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  GzipStream(const GzipStream&) = delete;
  GzipStream& operator=(const GzipStream&) = delete;
  ~GzipStream() { inflateEnd(this); }
  void start_next_member() { inflateReset(this); }
  Inflated go_on() {
    const int outcome = inflate(this, Z_NO_FLUSH);
    return outcome == Z_STREAM_END ? Inflated::to_the_end : outcome == Z_OK ? Inflated::partly : Inflated::damaged;
  }
};
#endif

}  // namespace

std::string gunzip(std::string_view bytes, const std::string& source) {
  constexpr std::size_t step = 1U << 18U;
  const auto require_room = [&](double size) {
    require_memory(size, "unpacking " + source, "Export only the rows and columns in use.");
  };
  const auto stream = std::make_unique<GzipStream>();
  std::string text;
  if (const std::size_t size = likely_size(bytes); 2 * static_cast<double>(size) < available_memory())
    reserve_mapped(text, size + step);
  LineWatch lines;
  while (true) {
    require_room(2 * static_cast<double>(text.size()));
    const std::size_t offered = std::min(step, bytes.size());
    text.resize(text.size() + step);
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): the input is only read.
    stream->next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
    stream->avail_in = offered;
    stream->next_out = reinterpret_cast<std::uint8_t*>(text.data() + text.size() - step);
    stream->avail_out = step;
    const Inflated outcome = stream->go_on();
    bytes.remove_prefix(offered - stream->avail_in);
    text.resize(text.size() - stream->avail_out);
    lines.require_short(text, source);
    if (outcome == Inflated::to_the_end) {
      // Tapes and some archivers pad the end with zeros.
      if (bytes.find_first_not_of('\0') == std::string_view::npos) return text;
      stream->start_next_member();
    } else if (outcome == Inflated::damaged || (stream->avail_in == offered && stream->avail_out == step)) {
      fail("{}: the gzip data is damaged or cut short. Copy or compress the file again.", source);
    }
  }
}

}  // namespace bml
