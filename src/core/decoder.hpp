#pragma once

#include <bit>
#include <cstdint>
#include <string_view>
#include <utility>

namespace bml {

// Takes little-endian numbers from the front of some bytes. Reading past the end gives zeros, and makes is_sound()
// false.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : bytes_(bytes) {}

  std::uint64_t word(unsigned size = 8) {
    std::uint64_t value = 0;
    unsigned shift = 0;
    for (const char byte : take(size))
      value |= std::uint64_t{static_cast<unsigned char>(byte)} << std::exchange(shift, shift + 8);
    return value;
  }
  double number() { return std::bit_cast<double>(word()); }
  std::string_view text() { return take(word()); }
  bool is_sound() const { return sound_; }
  std::size_t remaining() const { return bytes_.size(); }

 private:
  std::string_view take(std::size_t size) {
    sound_ = sound_ && size <= bytes_.size();
    const std::string_view part = bytes_.substr(0, sound_ ? size : 0);
    bytes_.remove_prefix(part.size());
    return part;
  }

  std::string_view bytes_;
  bool sound_ = true;
};

}  // namespace bml
