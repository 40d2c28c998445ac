#pragma once

#include <cstddef>

namespace bml {

// The operands of out += left * right, where `left` is rows by depth and `right` is depth by columns.
struct Product {
  std::size_t rows;
  std::size_t columns;
  std::size_t depth;
  // Entry (i, j) is at i + j * step.
  double* out;
  std::size_t out_step;
  const double* left;
  std::size_t left_step;
  // Entry (i, j) is at i * right_row_step + j * right_column_step, so it may be a transpose.
  const double* right;
  std::size_t right_row_step;
  std::size_t right_column_step;
};

// Computes out += left * right. Each entry is one chain of fused multiply-adds in index order, so neither the SIMD
// width nor splitting the product can change a bit. It is fastest when rows and columns are multiples of four.
void add_product(const Product& product);

}  // namespace bml
