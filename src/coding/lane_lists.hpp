#pragma once

#include <bit>
#include <cstring>
#include <utility>

#include "coding/lanes.hpp"
#include "core/aligned_vector.hpp"

namespace bml {

// Turns the lanes of a stretch of edges, which say which codings hold each edge, into each coding's list of edges.
class LaneLists {
 public:
  static constexpr std::size_t most_edges = 2048;

  // fill(first, count, words) writes the lanes of so many edges, from a position in the stretch on.
  template <class Fill>
  void load(std::size_t edges, Fill fill) {
    blocks_ = (edges + block_edges - 1) / block_edges;
    for (std::size_t block = 0; block < blocks_; ++block) {
      std::uint64_t* const words = words_.data() + block * block_stride;
      const std::size_t count = std::min(block_edges, edges - block * block_edges);
      fill(block * block_edges, count, words);
      std::fill(words + lane_words * count, words + lane_words * block_edges, 0);
      swap_three_levels<8>(words, 1);
      swap_three_levels<1>(words, 8);
    }
  }

  std::size_t count(std::size_t lane) const {
    std::size_t total = 0;
    for (std::size_t block = 0; block < blocks_; ++block) total += std::popcount(word(block, lane));
    return total;
  }

  // Writes a lane's edges as positions in the stretch, and returns how many there are. A word holds few bits, and a
  // loop over them would end with a mispredicted branch. So four are always written, and `places` needs room for more.
  std::size_t list(std::size_t lane, std::uint16_t* places) const {
    std::uint16_t* next = places;
    for (std::size_t block = 0; block < blocks_; ++block) {
      std::uint64_t bits = word(block, lane);
      std::uint16_t* to = std::exchange(next, next + std::popcount(bits));
      const std::uint64_t starts = 0x0001000100010001U * block_edges * block;
      do {
        std::uint64_t four = starts;
#pragma GCC unroll 4
        for (unsigned slot = 0; slot < 4; ++slot) {
          // The bits below the lowest, counted; for an empty word that needs no branch.
          const std::uint64_t lower = bits - 1;
          four += static_cast<std::uint64_t>(std::popcount(lower & ~bits))
                  << (std::endian::native == std::endian::little ? 16 * slot : 48 - 16 * slot);
          bits &= lower;
        }
        std::memcpy(to, &four, sizeof four);
        to += 4;
      } while (bits != 0);
    }
    return next - places;
  }

 private:
  static constexpr std::size_t block_edges = 64;
  // Not a power of two, or a lane's words would compete for the same cache lines.
  static constexpr std::size_t block_stride = lane_words * block_edges + 8;

  // Bit i is the lane's bit of the block's edge i.
  std::uint64_t word(std::size_t block, std::size_t lane) const {
    return words_[block * block_stride + lane_words * (lane % 64) + lane / 64];
  }

  // A transposition swaps the off-diagonal quarters of squares with sides 2, 4, ..., 64. Eight rows that are `Gap`
  // apart go through three of those levels in registers.
  template <unsigned Gap>
  static void swap_three_levels(std::uint64_t* words, std::size_t step) {
    for (std::size_t first = 0; first < 8 * step; first += step) {
      std::array<Lanes, 8> rows;
#pragma GCC unroll 8
      for (std::size_t row = 0; row < 8; ++row) rows[row] = lanes_at(words, first + Gap * row);
#pragma GCC unroll 3
      for (unsigned half = 1; half < 8; half *= 2) {
        const unsigned shift = Gap * half;
        const std::uint64_t low_columns = ~std::uint64_t{0} / ((std::uint64_t{1} << shift) + 1);
#pragma GCC unroll 8
        for (std::size_t row = 0; row < 8; ++row) {
          if ((row & half) != 0) continue;
          const Lanes differences = ((rows[row] >> shift) ^ rows[row + half]) & low_columns;
          rows[row] ^= differences << shift;
          rows[row + half] ^= differences;
        }
      }
#pragma GCC unroll 8
      for (std::size_t row = 0; row < 8; ++row) set_lanes(words, first + Gap * row, rows[row]);
    }
  }

  std::size_t blocks_ = 0;
  AlignedVector<std::uint64_t> words_ = AlignedVector<std::uint64_t>(most_edges / block_edges * block_stride);
};

}  // namespace bml
