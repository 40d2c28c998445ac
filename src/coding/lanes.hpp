#pragma once

#include <array>
#include <cstdint>

#include "core/random.hpp"

namespace bml {

// A set of lanes has one bit for each coding of a sweep, in so many words.
inline constexpr std::size_t lane_words = 4;

// The state of four generators side by side, which give each lane its own random bits.
using LaneGenerators = std::array<std::uint64_t, 4 * lane_words>;

inline LaneGenerators seeded_lanes(const StreamKey& key) {
  LaneGenerators state{};
  for (std::size_t word = 0; word < lane_words; ++word) {
    const StreamKey word_key = key.with(word);
    for (std::size_t part = 0; part < 4; ++part) state[lane_words * part + word] = word_key.state()[part];
  }
  return state;
}

// Writes `count` sets of lanes, in which each bit is set with probability 2^-halvings. The room must be a multiple
// of 32.
void draw_offers(LaneGenerators& generators, std::uint64_t* words, std::size_t count, unsigned halvings);

// Keeps each set bit of `count` sets of lanes with probability `share`.
void thin_lanes(LaneGenerators& generators, std::uint64_t* words, std::size_t count, double share);

// Sets the bits of `to` that are set in `from`.
void unite_lanes(std::uint64_t* to, const std::uint64_t* from, std::size_t count);

}  // namespace bml
