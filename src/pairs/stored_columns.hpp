#pragma once

#include <optional>

#include "pairs/moments.hpp"

// The steps that make columns orthonormal.
namespace bml {

// A view of `count` consecutive columns of UnitRows, starting at `first`.
struct StoredColumns {
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  static constexpr std::size_t rows_per_chunk = 4096;

  Eigen::Map<RowMajor, 0, Eigen::OuterStride<>> in(Chunk chunk) const {
    return {rows[chunk.begin] + first, static_cast<Eigen::Index>(chunk.end - chunk.begin),
            static_cast<Eigen::Index>(count), Eigen::OuterStride<>(rows.stride())};
  }

  UnitRows& rows;
  std::size_t first;
  std::size_t count;
};

// Returns R of the columns' QR decomposition.
Matrix triangular_factor(const StoredColumns& columns);
// Given R for some columns, returns R for the same columns with one removed.
Matrix without_column(Matrix factor, Eigen::Index column);

// Returns R^-1 from X'X, which is far quicker than QR. Returns nothing if that could lose over four digits, or if a
// column's residual on the earlier ones is not well above its floor, the length at which it counts as collinear.
std::optional<Matrix> root_if_far_from_aliased(const StoredColumns& columns, const std::vector<double>& floors);

// These replace the columns X by X U and by X U^-1, for an upper triangular U.
void multiply_by_upper(const StoredColumns& columns, const Matrix& upper);
void divide_by_upper(const StoredColumns& columns, const Matrix& upper);

}  // namespace bml
