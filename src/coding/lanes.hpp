#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "core/random.hpp"

namespace bml {

// One bit for each coding of a sweep.
struct alignas(32) Lanes {
  using Words = std::uint64_t __attribute__((vector_size(32)));
  static constexpr std::size_t word_count = 4;

  static Lanes first(std::size_t count) {
    Lanes lanes{};
    for (std::size_t lane = 0; lane < count; ++lane) lanes.set(lane);
    return lanes;
  }

  void set(std::size_t lane) { words[lane / 64] |= std::uint64_t{1} << (lane % 64); }
  bool any() const { return ((words[0] | words[1]) | (words[2] | words[3])) != 0; }

  // Calls visit(lane) for each set bit, and returns how many there were.
  template <class Visit>
  unsigned for_each(Visit visit) const {
    unsigned count = 0;
    for (std::size_t word = 0; word < word_count; ++word) {
      count += std::popcount<std::uint64_t>(words[word]);
      for (std::uint64_t bits = words[word]; bits != 0; bits &= bits - 1) visit(64 * word + std::countr_zero(bits));
    }
    return count;
  }

  Words words;
};

// Independent fair bits for every lane, from four generators side by side.
class alignas(32) RandomLanes {
 public:
  explicit RandomLanes(const StreamKey& key) {
    for (std::size_t word = 0; word < Lanes::word_count; ++word) {
      const StreamKey word_key = key.with(word);
      for (std::size_t part = 0; part < state_.size(); ++part) state_[part][word] = word_key.state()[part];
    }
  }

  // Keeps each set bit with probability 2^-halvings.
  void halve(Lanes& lanes, unsigned halvings) {
    for (unsigned done = 0; done < halvings; ++done) lanes.words &= next_xoshiro(state_);
  }

  // Keeps each set bit with probability `share`, by comparing a uniform number with it one binary digit at a time.
  void thin(Lanes& lanes, double share) {
    if (share >= 1) return;
    Lanes undecided = lanes;
    lanes = Lanes{};
    while (share > 0 && undecided.any()) {
      const Lanes::Words digits_differ = next_xoshiro(state_);
      share *= 2;
      if (share >= 1) {
        lanes.words |= undecided.words & digits_differ;
        share -= 1;
      }
      undecided.words &= ~digits_differ;
    }
  }

 private:
  std::array<Lanes::Words, 4> state_{};
};

}  // namespace bml
