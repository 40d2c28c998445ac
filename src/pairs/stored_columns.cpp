#include "pairs/stored_columns.hpp"

#include <Eigen/QR>

#include "linalg/products.hpp"
#include "linalg/whitening.hpp"

namespace bml {
namespace {

// R of the QR decomposition, padded with zero rows to be square.
Matrix factor_of(const Matrix& matrix) {
  const Eigen::HouseholderQR<Matrix> qr(matrix);
  const Eigen::Index rank = std::min(matrix.rows(), matrix.cols());
  Matrix factor = Matrix::Zero(matrix.cols(), matrix.cols());
  factor.topRows(rank) = qr.matrixQR().topRows(rank).triangularView<Eigen::Upper>();
  return factor;
}

}  // namespace

// The chunks' factors, stacked, have the same factor as the whole.
Matrix triangular_factor(const StoredColumns& columns) {
  const std::size_t chunk_size = std::max(StoredColumns::rows_per_chunk, 16 * columns.count);
  Matrix stacked(chunk_count(columns.rows.size(), chunk_size) * columns.count, columns.count);
  parallel_chunks(columns.rows.size(), chunk_size, [&](Chunk chunk) {
    stacked.middleRows(chunk.index * columns.count, columns.count) = factor_of(columns.in(chunk));
  });
  return factor_of(stacked);
}

Matrix without_column(Matrix factor, Eigen::Index column) {
  const Eigen::Index after = factor.cols() - column - 1;
  factor.middleCols(column, after) = factor.rightCols(after).eval();
  return factor.cols() == 1 ? Matrix() : factor_of(factor.leftCols(factor.cols() - 1));
}

std::optional<Matrix> root_if_far_from_aliased(const StoredColumns& columns, const std::vector<double>& floors) {
  const Matrix products = sum_by_chunks(columns.rows.size(), columns.count, [&](Chunk chunk) {
    return symmetric_product(columns.in(chunk).transpose(), columns.in(chunk).transpose());
  });
  std::optional<Matrix> root = inverse_root(products);
  if (!root) return std::nullopt;
  // The sum of the variance inflation factors.
  const double inflation = products.diagonal().dot(root->rowwise().squaredNorm());
  const bool is_far =
      (root->diagonal().array() * Eigen::Map<const Eigen::ArrayXd>(floors.data(), root->rows()) < 0.5).all();
  return is_far && inflation < 1e4 ? root : std::nullopt;
}

void multiply_by_upper(const StoredColumns& columns, const Matrix& upper) {
  constexpr Eigen::Index strip = 12;
  constexpr std::size_t batch = 256;
  // The transpose is padded with zeros to a multiple of four rows.
  Matrix lower = Matrix::Zero((upper.rows() + 3) / 4 * 4, upper.rows());
  lower.topRows(upper.rows()) = upper.transpose();
  parallel_chunks(columns.rows.size(), StoredColumns::rows_per_chunk, [&](Chunk chunk) {
    Matrix product;
    for (std::size_t begin = chunk.begin; begin < chunk.end; begin += batch) {
      auto block = columns.in({0, begin, std::min(begin + batch, chunk.end)});
      product.setZero(lower.rows(), block.rows());
      for (Eigen::Index row = 0; row < lower.rows(); row += strip) {
        const Eigen::Index rows = std::min(strip, lower.rows() - row);
        const Eigen::Index depth = std::min(row + rows, lower.cols());
        add_product(product.middleRows(row, rows), lower.block(row, 0, rows, depth), block.leftCols(depth).transpose());
      }
      block = product.topRows(upper.rows()).transpose();
    }
  });
}

void divide_by_upper(const StoredColumns& columns, const Matrix& upper) {
  parallel_chunks(columns.rows.size(), StoredColumns::rows_per_chunk, [&](Chunk chunk) {
    Matrix block = columns.in(chunk);
    upper.triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(block);
    columns.in(chunk) = block;
  });
}

}  // namespace bml
