#pragma once

#include <cstddef>

namespace bml {

// The matrices of out += left * right.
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

// Each entry is one chain of fused multiply-adds in the order of the depth, so neither the width of the vectors nor
// cutting a product into parts can change a bit. It is fastest for rows and columns in fours.
void add_product(const Product& product);

}  // namespace bml
