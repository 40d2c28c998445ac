#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "core/random.hpp"

namespace bml {

// One bit for each coding of a sweep, in four words.
using Lanes = std::uint64_t __attribute__((vector_size(32)));
inline constexpr std::size_t lane_words = 4;

// These read and write the set of lanes at an index of an array of words, as quad_at() and set_quad() do doubles.
using StoredLanes __attribute__((vector_size(32), aligned(8), may_alias)) = std::uint64_t;
static_assert(alignof(StoredLanes) == 8);
inline Lanes lanes_at(const std::uint64_t* words, std::size_t index) {
  return *reinterpret_cast<const StoredLanes*>(words + lane_words * index);
}
inline void set_lanes(std::uint64_t* words, std::size_t index, Lanes lanes) {
  *reinterpret_cast<StoredLanes*>(words + lane_words * index) = lanes;
}
inline void add_lanes(std::uint64_t* words, std::size_t index, Lanes lanes) {
  set_lanes(words, index, lanes_at(words, index) | lanes);
}
inline void keep_lanes(std::uint64_t* words, std::size_t index, Lanes lanes) {
  set_lanes(words, index, lanes_at(words, index) & lanes);
}

inline bool any(const Lanes& lanes) { return ((lanes[0] | lanes[1]) | (lanes[2] | lanes[3])) != 0; }

// Independent fair bits for every lane, from four generators side by side.
class RandomLanes {
 public:
  // The generators' state rests in these words between uses.
  using State = std::array<std::uint64_t, 4 * lane_words>;

  static State seeded(const StreamKey& key) {
    State state{};
    for (std::size_t word = 0; word < lane_words; ++word) {
      const StreamKey word_key = key.with(word);
      for (std::size_t part = 0; part < 4; ++part) state[lane_words * part + word] = word_key.state()[part];
    }
    return state;
  }

  explicit RandomLanes(State& state)
      : a_(lanes_at(state.data(), 0)),
        b_(lanes_at(state.data(), 1)),
        c_(lanes_at(state.data(), 2)),
        d_(lanes_at(state.data(), 3)) {}

  void save(State& state) const {
    set_lanes(state.data(), 0, a_);
    set_lanes(state.data(), 1, b_);
    set_lanes(state.data(), 2, c_);
    set_lanes(state.data(), 3, d_);
  }

  // Writes `count` sets of lanes, in which each bit is set with probability 2^-halvings; the room must be a multiple
  // of 32. The first five halvings each split a set in two with one draw, which costs a small part of a draw for each.
  // Only sets that are far apart come from the same draws.
  void offers(std::uint64_t* words, std::size_t count, unsigned halvings) {
    const unsigned splits = std::min(halvings, 5U);
    const std::size_t gap = ((count - 1) >> splits) + 1;
    switch (splits) {
      case 0: split_sets<0>(words, gap); break;
      case 1: split_sets<1>(words, gap); break;
      case 2: split_sets<2>(words, gap); break;
      case 3: split_sets<3>(words, gap); break;
      case 4: split_sets<4>(words, gap); break;
      default: split_sets<5>(words, gap);
    }
    for (unsigned done = splits; done < halvings; ++done) {
      for (std::size_t index = 0; index < count; ++index) keep_lanes(words, index, next());
    }
  }

  // Keeps each set bit of `count` sets of lanes with probability `share`.
  void thin(std::uint64_t* words, std::size_t count, double share) {
    if (share == 0.5) {
      for (std::size_t index = 0; index < count; ++index) keep_lanes(words, index, next());
    } else if (share < 1) {
      for (std::size_t index = 0; index < count; ++index)
        set_lanes(words, index, thinned(lanes_at(words, index), share));
    }
  }

 private:
  // Set first + gap * i has the lanes in which the draws spell the number i.
  template <std::size_t Splits>
  void split_sets(std::uint64_t* words, std::size_t gap) {
    for (std::size_t first = 0; first < gap; ++first) {
      std::array<Lanes, Splits> draws;
#pragma GCC unroll 5
      for (Lanes& draw : draws) draw = next();
      std::uint64_t* to = words + lane_words * first;
      write_sets<Splits>(~Lanes{}, draws.data(), to, lane_words * gap);
    }
  }

  template <std::size_t Splits>
  static void write_sets(const Lanes& whole, const Lanes* draws, std::uint64_t*& to, std::size_t step) {
    if constexpr (Splits == 0) {
      set_lanes(std::exchange(to, to + step), 0, whole);
    } else {
      write_sets<Splits - 1>(whole & ~draws[Splits - 1], draws, to, step);
      write_sets<Splits - 1>(whole & draws[Splits - 1], draws, to, step);
    }
  }

  // Compares a uniform number with the share, one binary digit at a time.
  Lanes thinned(Lanes undecided, double share) {
    Lanes lanes{};
    do {
      const Lanes digits_differ = next();
      share *= 2;
      if (share >= 1) {
        lanes |= undecided & digits_differ;
        share -= 1;
      }
      undecided &= ~digits_differ;
    } while (share > 0 && any(undecided));
    return lanes;
  }

  Lanes next() { return next_xoshiro(a_, b_, c_, d_); }

  Lanes a_, b_, c_, d_;
};

}  // namespace bml
