#include <algorithm>
#include <utility>

#include "coding/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

using Lanes = Words;

// These read and write the set of lanes at an index of an array of words.
HWY_INLINE Lanes lanes_at(const std::uint64_t* words, std::size_t index) { return four_at(words + lane_words * index); }
HWY_INLINE void set_lanes(std::uint64_t* words, std::size_t index, const Lanes& lanes) {
  set_four(words + lane_words * index, lanes);
}
HWY_INLINE void add_lanes(std::uint64_t* words, std::size_t index, const Lanes& lanes) {
  set_lanes(words, index, lanes_at(words, index) | lanes);
}
HWY_INLINE void keep_lanes(std::uint64_t* words, std::size_t index, const Lanes& lanes) {
  set_lanes(words, index, lanes_at(words, index) & lanes);
}

// Holds the generators in registers while they are used.
class RandomLanes {
 public:
  explicit RandomLanes(const LaneGenerators& state)
      : a_(lanes_at(state.data(), 0)),
        b_(lanes_at(state.data(), 1)),
        c_(lanes_at(state.data(), 2)),
        d_(lanes_at(state.data(), 3)) {}

  void save(LaneGenerators& state) const {
    set_lanes(state.data(), 0, a_);
    set_lanes(state.data(), 1, b_);
    set_lanes(state.data(), 2, c_);
    set_lanes(state.data(), 3, d_);
  }

  // The first five halvings each split a set in two with one draw, which costs a small part of a draw for each. Only
  // sets that are far apart come from the same draws.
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
      write_sets<Splits>(~std::uint64_t{0}, draws.data(), to, lane_words * gap);
    }
  }

  template <std::size_t Splits>
  static void write_sets(const Lanes& whole, const Lanes* draws, std::uint64_t*& to, std::size_t step) {
    if constexpr (Splits == 0) {
      set_lanes(std::exchange(to, to + step), 0, whole);
    } else {
      write_sets<Splits - 1>(without(whole, draws[Splits - 1]), draws, to, step);
      write_sets<Splits - 1>(whole & draws[Splits - 1], draws, to, step);
    }
  }

  // Compares a uniform number with the share, one binary digit at a time.
  Lanes thinned(Lanes undecided, double share) {
    Lanes lanes = 0;
    do {
      const Lanes digits_differ = next();
      share *= 2;
      if (share >= 1) {
        lanes |= undecided & digits_differ;
        share -= 1;
      }
      undecided = without(undecided, digits_differ);
    } while (share > 0 && any(undecided));
    return lanes;
  }

  // This is RandomStream's step.
  Lanes next() {
    const Lanes sum = a_ + d_;
    const Lanes result = (shifted_left<23>(sum) | shifted_right<41>(sum)) + a_;
    const Lanes shifted = shifted_left<17>(b_);
    c_ ^= a_;
    d_ ^= b_;
    b_ ^= c_;
    a_ ^= d_;
    c_ ^= shifted;
    d_ = shifted_left<45>(d_) | shifted_right<19>(d_);
    return result;
  }

  Lanes a_, b_, c_, d_;
};

HWY_FLATTEN void draw_offers(LaneGenerators& generators, std::uint64_t* words, std::size_t count, unsigned halvings) {
  RandomLanes random(generators);
  random.offers(words, count, halvings);
  random.save(generators);
}

HWY_FLATTEN void thin_lanes(LaneGenerators& generators, std::uint64_t* words, std::size_t count, double share) {
  RandomLanes random(generators);
  random.thin(words, count, share);
  random.save(generators);
}

void unite_lanes(std::uint64_t* to, const std::uint64_t* from, std::size_t count) {
  for (std::size_t index = 0; index < count; ++index) add_lanes(to, index, lanes_at(from, index));
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void draw_offers(LaneGenerators& generators, std::uint64_t* words, std::size_t count, unsigned halvings) {
  BML_DISPATCH(draw_offers)(generators, words, count, halvings);
}

void thin_lanes(LaneGenerators& generators, std::uint64_t* words, std::size_t count, double share) {
  BML_DISPATCH(thin_lanes)(generators, words, count, share);
}

void unite_lanes(std::uint64_t* to, const std::uint64_t* from, std::size_t count) {
  BML_DISPATCH(unite_lanes)(to, from, count);
}

}  // namespace bml
#endif
