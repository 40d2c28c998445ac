#pragma once

#include <cstddef>
#include <span>

#include "linalg/matrix.hpp"
#include "pairs/product_layout.hpp"
#include "pairs/sums.hpp"

// The inner loops of Moments. With s, d = z1 +- z2 for each pair of rows, they add s s', d d' and s, each times the
// pair's weight, to a packed array that only they can read.
namespace bml {

// Rows of an odd number of columns end with a zero.
struct PairProducts {
  // The length of the packed array, which is a multiple of 4.
  std::size_t size() const;
  template <class Item>
  void add(const double* rows, std::span<const Item> items, double* values) const {
    add_pair_products(columns, rows, items, values);
  }
  // Adds these matrices to the sums of s s' and of d d'.
  void add(const Matrix& of_sums, const Matrix& of_differences, double* values) const;
  // Writes the upper triangle of of_sums * sum s s' + of_differences * sum d d'.
  void expand(const double* values, double of_sums, double of_differences, Eigen::Ref<Matrix> matrix) const;
  double total(const double* values, std::size_t column) const;

  std::size_t columns;
};

}  // namespace bml
