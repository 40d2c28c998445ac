#pragma once

#include <array>

#include "linalg/product_kernel.hpp"

// Multiplies matrices in small tiles whose sums stay in registers. `Lanes` is a SIMD vector type, and `Path` supplies
// add(sum, vector, number). Vectors go by reference, since instruction sets differ in how they pass them by value.
namespace bml::tiles {

using Eight = double __attribute__((vector_size(64)));

template <class Lanes>
inline constexpr std::size_t lane_count = sizeof(Lanes) / 8;

// A vector type that may sit anywhere in an array of doubles. With memcpy, g++ would pass each tile through the stack.
template <class Lanes>
struct Unaligned {
  using Type __attribute__((aligned(8), may_alias)) = Lanes;
};

template <class Path, class Lanes, std::size_t Vectors, std::size_t Columns>
[[gnu::always_inline]] inline void add_tile(const Product& product, std::size_t row, std::size_t column) {
  constexpr std::size_t width = lane_count<Lanes>;
  using Stored = Unaligned<Lanes>::Type;
  static_assert(alignof(Stored) == 8);
  const std::size_t out_step = product.out_step;
  double* const out = product.out + row + column * out_step;
  std::array<Lanes, Vectors * Columns> sums;
#pragma GCC unroll 12
  for (std::size_t sum = 0; sum < sums.size(); ++sum)
    sums[sum] = *reinterpret_cast<const Stored*>(out + sum / Vectors * out_step + sum % Vectors * width);
  const double* left = product.left + row;
  const double* right = product.right + column * product.right_column_step;
  for (std::size_t steps = product.depth; steps > 0; --steps) {
#pragma GCC unroll 12
    for (std::size_t sum = 0; sum < sums.size(); ++sum) {
      const Lanes values = *reinterpret_cast<const Stored*>(left + sum % Vectors * width);
      Path::add(sums[sum], values, right[sum / Vectors * product.right_column_step]);
    }
    left += product.left_step;
    right += product.right_row_step;
  }
#pragma GCC unroll 12
  for (std::size_t sum = 0; sum < sums.size(); ++sum)
    *reinterpret_cast<Stored*>(out + sum / Vectors * out_step + sum % Vectors * width) = sums[sum];
}

template <class Path, class Lanes, std::size_t Vectors>
[[gnu::always_inline]] inline void add_strip(const Product& product, std::size_t& row) {
  std::size_t column = 0;
  for (; column + 4 <= product.columns; column += 4) add_tile<Path, Lanes, Vectors, 4>(product, row, column);
  if (product.columns - column == 3) add_tile<Path, Lanes, Vectors, 3>(product, row, column);
  if (product.columns - column == 2) add_tile<Path, Lanes, Vectors, 2>(product, row, column);
  if (product.columns - column == 1) add_tile<Path, Lanes, Vectors, 1>(product, row, column);
  row += Vectors * lane_count<Lanes>;
}

// Each vector type handles as many rows as fill whole vectors, and leaves the rest to the next narrower type.
template <class Path, class Lanes, class... Narrower>
[[gnu::always_inline]] inline void add_rows(const Product& product, std::size_t row = 0) {
  // A tile with few independent sums stalls the processor, so a single column uses tall tiles.
  for (; product.columns == 1 && product.rows - row >= 8 * lane_count<Lanes>; row += 8 * lane_count<Lanes>)
    add_tile<Path, Lanes, 8, 1>(product, row, 0);
  for (std::size_t vectors = 0; (vectors = (product.rows - row) / lane_count<Lanes>) > 0;) {
    if (vectors == 1) {
      add_strip<Path, Lanes, 1>(product, row);
    } else if (vectors == 2 || vectors == 4) {
      add_strip<Path, Lanes, 2>(product, row);
    } else {
      add_strip<Path, Lanes, 3>(product, row);
    }
  }
  if constexpr (sizeof...(Narrower) > 0) add_rows<Path, Narrower...>(product, row);
}

}  // namespace bml::tiles
