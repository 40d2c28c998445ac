#include "input/gzip.hpp"

#include <algorithm>
#include <memory>

#include <isa-l/igzip_lib.h>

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

}  // namespace

std::string gunzip(std::string_view bytes, const std::string& source) {
  constexpr std::size_t step = 1U << 18U;
  const auto require_room = [&](double size) {
    require_memory(size, "unpacking " + source, "Export only the rows and columns in use.");
  };
  const auto stream = std::make_unique<inflate_state>();
  isal_inflate_init(stream.get());
  std::string text;
  if (const std::size_t size = likely_size(bytes); 2 * static_cast<double>(size) < available_memory())
    reserve_mapped(text, size + step);
  LineWatch lines;
  while (true) {
    require_room(2 * static_cast<double>(text.size()));
    const std::size_t offered = std::min(step, bytes.size());
    text.resize(text.size() + step);
    stream->crc_flag = ISAL_GZIP;
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): ISA-L does not write to its input.
    stream->next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
    stream->avail_in = offered;
    stream->next_out = reinterpret_cast<std::uint8_t*>(text.data() + text.size() - step);
    stream->avail_out = step;
    const int outcome = isal_inflate(stream.get());
    bytes.remove_prefix(offered - stream->avail_in);
    text.resize(text.size() - stream->avail_out);
    lines.require_short(text, source);
    if (outcome == ISAL_DECOMP_OK && stream->block_state == ISAL_BLOCK_FINISH) {
      // Tapes and some archivers pad the end with zeros.
      if (bytes.find_first_not_of('\0') == std::string_view::npos) return text;
      isal_inflate_reset(stream.get());
    } else if (outcome != ISAL_DECOMP_OK || (stream->avail_in == offered && stream->avail_out == step)) {
      fail("{}: the gzip data is damaged or cut short. Copy or compress the file again.", source);
    }
  }
}

}  // namespace bml
