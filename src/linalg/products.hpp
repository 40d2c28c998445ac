#pragma once

#include "linalg/matrix.hpp"
#include "linalg/product_kernel.hpp"

// Matrix products for the code whose cost is cubic in the number of columns. Eigen's own products are compiled for a
// generic processor, and are several times slower.
namespace bml {

// Computes out += left * right. Each is a matrix or a block of one, and `right` may also be a transpose.
template <class Out, class Left, class Right>
void add_product(Out&& out, const Left& left, const Right& right) {
  static_assert(!std::remove_reference_t<Out>::IsRowMajor && !Left::IsRowMajor);
  const auto size = [](Eigen::Index count) { return static_cast<std::size_t>(count); };
  add_product({size(out.rows()), size(out.cols()), size(left.cols()), out.data(), size(out.colStride()), left.data(),
               size(left.colStride()), right.data(), size(right.rowStride()), size(right.colStride())});
}

template <class Left, class Right>
Matrix product_of(const Left& left, const Right& right) {
  Matrix product = Matrix::Zero(left.rows(), right.cols());
  add_product(product, left, right);
  return product;
}

// Returns left * right for an upper triangular `left`.
template <class Left, class Right>
Matrix upper_times(const Left& left, const Right& right) {
  constexpr Eigen::Index strip = 24;
  Matrix product = Matrix::Zero(left.rows(), right.cols());
  for (Eigen::Index row = 0; row < left.rows(); row += strip) {
    const Eigen::Index rows = std::min(strip, left.rows() - row);
    add_product(product.middleRows(row, rows), left.block(row, row, rows, left.cols() - row),
                right.bottomRows(left.cols() - row));
  }
  return product;
}

// Returns left * right for an upper triangular `right`.
template <class Left, class Right>
Matrix times_upper(const Left& left, const Right& right) {
  constexpr Eigen::Index strip = 8;
  Matrix product = Matrix::Zero(left.rows(), right.cols());
  for (Eigen::Index column = 0; column < right.cols(); column += strip) {
    const Eigen::Index end = std::min(column + strip, right.cols());
    add_product(product.middleCols(column, end - column), left.leftCols(end),
                right.block(0, column, end, end - column));
  }
  return product;
}

// Returns left * right', which the caller knows to be symmetric.
template <class Left, class Right>
Matrix symmetric_product(const Left& left, const Right& right) {
  constexpr Eigen::Index strip = 12;
  constexpr Eigen::Index most_depth = 128;
  Matrix product = Matrix::Zero(left.rows(), left.rows());
  for (Eigen::Index done = 0; done < left.cols(); done += most_depth) {
    const Eigen::Index depth = std::min(most_depth, left.cols() - done);
    for (Eigen::Index row = 0; row < left.rows(); row += strip) {
      const Eigen::Index rows = std::min(strip, left.rows() - row);
      add_product(product.block(row, row, rows, left.rows() - row), left.block(row, done, rows, depth),
                  right.block(row, done, left.rows() - row, depth).transpose());
    }
  }
  mirror_upper(product);
  return product;
}

// For a matrix F, these return F F' and F'F.
inline Matrix outer_square(const Matrix& root) { return symmetric_product(root, root); }
inline Matrix inner_square(const Matrix& columns) { return outer_square(columns.transpose()); }

}  // namespace bml
