#pragma once

#include <optional>

#include "pairs/moments.hpp"

// The steps that make columns orthonormal.
namespace bml {

// Some of the stored columns.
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

// R of the QR decomposition.
Matrix triangular_factor(const StoredColumns& columns);
// The factor of the other columns.
Matrix without_column(Matrix factor, Eigen::Index column);

// R^-1 from X'X, which is far quicker, if that loses at most four digits, and the earlier columns leave far more of
// each than its floor.
std::optional<Matrix> root_if_far_from_aliased(const StoredColumns& columns, const std::vector<double>& floors);

// X U and X U^-1, in place.
void multiply_by_upper(const StoredColumns& columns, const Matrix& upper);
void divide_by_upper(const StoredColumns& columns, const Matrix& upper);

}  // namespace bml
