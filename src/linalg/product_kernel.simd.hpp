// Multiplies matrices in small tiles, whose sums stay in registers.
#include <algorithm>
#include <array>

#include "linalg/product_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

template <std::size_t Width, std::size_t Vectors, std::size_t Columns>
HWY_INLINE void add_tile(const Product& product, std::size_t row, std::size_t column) {
  const hn::CappedTag<double, Width> tag;
  const std::size_t out_step = product.out_step;
  double* const out = product.out + row + column * out_step;
  std::array<hn::Vec<decltype(tag)>, Vectors * Columns> sums;
#pragma GCC unroll 12
  for (std::size_t sum = 0; sum < sums.size(); ++sum)
    sums[sum] = hn::LoadU(tag, out + sum / Vectors * out_step + sum % Vectors * Width);
  const double* left = product.left + row;
  const double* right = product.right + column * product.right_column_step;
  for (std::size_t steps = product.depth; steps > 0; --steps) {
#pragma GCC unroll 12
    for (std::size_t sum = 0; sum < sums.size(); ++sum) {
      sums[sum] = hn::MulAdd(hn::LoadU(tag, left + sum % Vectors * Width),
                             hn::Set(tag, right[sum / Vectors * product.right_column_step]), sums[sum]);
    }
    left += product.left_step;
    right += product.right_row_step;
  }
#pragma GCC unroll 12
  for (std::size_t sum = 0; sum < sums.size(); ++sum)
    hn::StoreU(sums[sum], tag, out + sum / Vectors * out_step + sum % Vectors * Width);
}

template <std::size_t Width, std::size_t Vectors>
HWY_INLINE void add_strip(const Product& product, std::size_t& row) {
  std::size_t column = 0;
  for (; column + 4 <= product.columns; column += 4) add_tile<Width, Vectors, 4>(product, row, column);
  if (product.columns - column == 3) add_tile<Width, Vectors, 3>(product, row, column);
  if (product.columns - column == 2) add_tile<Width, Vectors, 2>(product, row, column);
  if (product.columns - column == 1) add_tile<Width, Vectors, 1>(product, row, column);
  row += Vectors * Width;
}

// Each width handles as many rows as fill whole vectors, and leaves the rest to a narrower one.
template <std::size_t Width>
HWY_INLINE void add_rows(const Product& product, std::size_t row) {
  // A tile with few independent sums stalls the processor, so a single column uses tall tiles.
  for (; product.columns == 1 && product.rows - row >= 8 * Width; row += 8 * Width)
    add_tile<Width, 8, 1>(product, row, 0);
  for (std::size_t vectors = 0; (vectors = (product.rows - row) / Width) > 0;) {
    if (vectors == 1) {
      add_strip<Width, 1>(product, row);
    } else if (vectors == 2 || vectors == 4) {
      add_strip<Width, 2>(product, row);
    } else {
      add_strip<Width, 3>(product, row);
    }
  }
  if constexpr (Width > 1) add_rows<(Width > 4 ? 4 : 1)>(product, row);
}

void add_shallow_product(const Product product) { add_rows<hn::MaxLanes(hn::ScalableTag<double>())>(product, 0); }

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void add_product(const Product& product) {
  // At this depth, a strip of the left matrix stays in the L1 cache.
  constexpr std::size_t most_depth = 128;
  // The baseline of x86 cannot fuse, and would take far longer to emulate it. So only a processor without AVX2 uses it
  // here, and gets other last bits.
  const auto add =
      BML_VERSION_FOR(std::max(vector_code(), std::min(widest_vector_code(), VectorCode::avx2)), add_shallow_product);
  for (std::size_t done = 0; done < product.depth; done += most_depth) {
    Product part = product;
    part.depth = std::min(most_depth, product.depth - done);
    part.left += done * product.left_step;
    part.right += done * product.right_row_step;
    add(part);
  }
}

}  // namespace bml
#endif
