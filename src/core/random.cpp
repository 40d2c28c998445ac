#include "core/random.hpp"

#include <string>

#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>

#include "core/checksum.hpp"

namespace bml {
namespace {

std::string little_endian(std::uint64_t word) {
  std::string bytes;
  for (unsigned shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(word >> shift);
  return bytes;
}

}  // namespace

StreamKey::StreamKey(std::uint64_t seed) : StreamKey(StreamKey().with(seed)) {}
StreamKey StreamKey::with(std::uint64_t word) const { return chained('n', little_endian(word)); }
StreamKey StreamKey::with(std::string_view word) const { return chained('t', word); }

StreamKey StreamKey::chained(char kind, std::string_view word) const {
  std::string bytes(1, kind);
  for (const std::uint64_t part : state_) bytes += little_endian(part);
  bytes += word;
  const auto low = hash_bytes(bytes, 1);
  const auto high = hash_bytes(bytes, 2);
  StreamKey key;
  key.state_ = {low[0], low[1], high[0], high[1]};
  return key;
}

std::size_t RandomStream::below(std::size_t bound) {
  return boost::random::uniform_int_distribution<std::uint64_t>(0, bound - 1)(*this);
}

double RandomStream::uniform() { return boost::random::uniform_01<double>()(*this); }

}  // namespace bml
