#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

namespace bml {

// Names a random stream by a chain of separate words: seed, purpose, settings, replication, index.
// Each word is hashed into the key, so that nearby seeds or indices have nothing in common.
class StreamKey {
 public:
  explicit StreamKey(std::uint64_t seed);
  StreamKey with(std::uint64_t word) const;
  StreamKey with(std::string_view word) const;
  const std::array<std::uint64_t, 4>& state() const { return state_; }

 private:
  StreamKey() = default;
  StreamKey chained(char kind, std::string_view word) const;
  std::array<std::uint64_t, 4> state_{};
};

// One step of xoshiro256++ (Blackman and Vigna 2021).
inline std::uint64_t next_xoshiro(std::uint64_t& a, std::uint64_t& b, std::uint64_t& c, std::uint64_t& d) {
  const std::uint64_t sum = a + d;
  const std::uint64_t result = ((sum << 23U) | (sum >> 41U)) + a;
  const std::uint64_t shifted = b << 17U;
  c ^= a;
  d ^= b;
  b ^= c;
  a ^= d;
  c ^= shifted;
  d = (d << 45U) | (d >> 19U);
  return result;
}

// An engine for Boost.Random's distributions, which unlike the standard library's are the same everywhere.
class RandomStream {
 public:
  using result_type = std::uint64_t;
  explicit RandomStream(const StreamKey& key) : state_(key.state()) {}
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() { return next_xoshiro(state_[0], state_[1], state_[2], state_[3]); }

  // Uniform on 0, ..., bound - 1.
  std::size_t below(std::size_t bound);
  // Uniform on [0, 1).
  double uniform();

  template <class Item>
  void shuffle(std::span<Item> items) {
    for (std::size_t left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::array<std::uint64_t, 4> state_;
};

}  // namespace bml
