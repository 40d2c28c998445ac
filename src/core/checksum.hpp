#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace bml {

// XXH3, 128 bits, high word first.
std::array<std::uint64_t, 2> hash_bytes(std::string_view bytes, std::uint64_t seed = 0);

// The same in hexadecimal, as `xxh128sum` prints it.
std::string checksum(std::string_view bytes);

// The checksum of bytes that come in parts.
class RunningChecksum {
 public:
  RunningChecksum();
  void add(std::string_view bytes);
  std::string value() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace bml
