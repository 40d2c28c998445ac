#include <bit>
#include <cstring>
#include <utility>

#include "coding/lane_lists.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

template <int Gap, int Half>
HWY_INLINE void swap_level(std::array<Lanes, 8>& rows) {
  constexpr std::uint64_t low_columns = ~std::uint64_t{0} / ((std::uint64_t{1} << (Gap * Half)) + 1);
#pragma GCC unroll 8
  for (std::size_t row = 0; row < 8; ++row) {
    if ((row & Half) != 0) continue;
    const Lanes differences = (shifted_right<Gap * Half>(rows[row]) ^ rows[row + Half]) & low_columns;
    rows[row] ^= shifted_left<Gap * Half>(differences);
    rows[row + Half] ^= differences;
  }
}

// A transposition swaps the off-diagonal quarters of squares with sides 2, 4, ..., 64. Eight rows that are `Gap` apart
// go through three of those levels in registers.
template <int Gap>
HWY_INLINE void swap_three_levels(std::uint64_t* words, std::size_t step) {
  for (std::size_t first = 0; first < 8 * step; first += step) {
    std::array<Lanes, 8> rows;
#pragma GCC unroll 8
    for (std::size_t row = 0; row < 8; ++row) rows[row] = lanes_at(words, first + Gap * row);
    swap_level<Gap, 1>(rows);
    swap_level<Gap, 2>(rows);
    swap_level<Gap, 4>(rows);
#pragma GCC unroll 8
    for (std::size_t row = 0; row < 8; ++row) set_lanes(words, first + Gap * row, rows[row]);
  }
}

void transpose_block(std::uint64_t* words) {
  swap_three_levels<8>(words, 1);
  swap_three_levels<1>(words, 8);
}

// The rest is here for the instruction that counts bits, which the baseline of x86 lacks.

void count_holders(const std::uint64_t* words, std::size_t count, const std::array<std::uint64_t, lane_words> chosen,
                   std::uint16_t* holders) {
  for (std::size_t index = 0; index < count; ++index) {
    int held = 0;
#pragma GCC unroll 4
    for (std::size_t word = 0; word < lane_words; ++word)
      held += std::popcount(words[lane_words * index + word] & chosen[word]);
    holders[index] = held;
  }
}

std::size_t count_bits(const std::uint64_t* words, std::size_t blocks) {
  std::size_t total = 0;
  for (std::size_t block = 0; block < blocks; ++block) total += std::popcount(words[LaneLists::block_stride * block]);
  return total;
}

// A word holds few bits, and a loop over them would end with a mispredicted branch. So four are always written.
std::size_t list_bits(const std::uint64_t* words, std::size_t blocks, std::uint16_t* places) {
  std::uint16_t* next = places;
  for (std::size_t block = 0; block < blocks; ++block) {
    std::uint64_t bits = words[LaneLists::block_stride * block];
    std::uint16_t* to = std::exchange(next, next + std::popcount(bits));
    const std::uint64_t starts = 0x0001000100010001U * LaneLists::block_edges * block;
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

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void LaneLists::transpose(std::uint64_t* block) { BML_DISPATCH(transpose_block)(block); }

std::size_t LaneLists::count(std::size_t lane) const { return BML_DISPATCH(count_bits)(first_word(lane), blocks_); }

std::size_t LaneLists::list(std::size_t lane, std::uint16_t* places) const {
  return BML_DISPATCH(list_bits)(first_word(lane), blocks_, places);
}

void count_holders(const std::uint64_t* words, std::size_t count, const std::array<std::uint64_t, lane_words>& chosen,
                   std::uint16_t* holders) {
  BML_DISPATCH(count_holders)(words, count, chosen, holders);
}

}  // namespace bml
#endif
