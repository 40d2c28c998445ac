#pragma once

#include <algorithm>

#include "coding/lanes.hpp"
#include "core/aligned_vector.hpp"

namespace bml {

// Turns the lanes of a stretch of edges, which say which codings hold each edge, into each coding's list of edges.
class LaneLists {
 public:
  static constexpr std::size_t most_edges = 2048;
  static constexpr std::size_t block_edges = 64;
  // It is no power of two, or a lane's words would compete for the same cache lines.
  static constexpr std::size_t block_stride = lane_words * block_edges + 8;

  // fill(first, count, words) writes the lanes of so many edges, from a position in the stretch on.
  template <class Fill>
  void load(std::size_t edges, Fill fill) {
    blocks_ = (edges + block_edges - 1) / block_edges;
    for (std::size_t block = 0; block < blocks_; ++block) {
      std::uint64_t* const words = words_.data() + block * block_stride;
      const std::size_t count = std::min(block_edges, edges - block * block_edges);
      fill(block * block_edges, count, words);
      std::fill(words + lane_words * count, words + lane_words * block_edges, 0);
      transpose(words);
    }
  }

  std::size_t count(std::size_t lane) const;
  // Writes a lane's edges as positions in the stretch, and returns how many there are. It may write four more.
  std::size_t list(std::size_t lane, std::uint16_t* places) const;

 private:
  static void transpose(std::uint64_t* block);
  // Bit i of this word, and of each that follows at the stride, is the lane's bit of that block's edge i.
  const std::uint64_t* first_word(std::size_t lane) const { return &words_[lane_words * (lane % 64) + lane / 64]; }

  std::size_t blocks_ = 0;
  AlignedVector<std::uint64_t> words_ = AlignedVector<std::uint64_t>(most_edges / block_edges * block_stride);
};

// Writes how many of the chosen lanes each of `count` sets has.
void count_holders(const std::uint64_t* words, std::size_t count, const std::array<std::uint64_t, lane_words>& chosen,
                   std::uint16_t* holders);

}  // namespace bml
