#include "linalg/whitening.hpp"

#include <cmath>
#include <numeric>

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "linalg/products.hpp"
#include "linalg/vector_steps.hpp"

namespace bml {
namespace {

constexpr double least_eigenvalue_ratio = 1e-10;
constexpr Eigen::Index root_block = 24;

bool fill_small_inverse_root(const Eigen::Ref<const Matrix>& symmetric, Eigen::Ref<Matrix> root) {
  const std::size_t size = symmetric.rows();
  return fill_small_inverse_root(
      ColumnRange{symmetric.data(), static_cast<std::size_t>(symmetric.outerStride()), size, size}, root.data(),
      root.outerStride());
}

// Runs Cholesky's method with the largest pivot first, until only rounding error is left, and returns the rank. `order`
// lists the pivot columns first, and then the others.
Eigen::Index pivot_columns(const Matrix& symmetric, std::vector<Eigen::Index>& order) {
  const Eigen::Index size = symmetric.rows();
  Vector left = symmetric.diagonal();
  const double rounding = 1e-13 * left.maxCoeff();
  Matrix factor(size, size);
  for (Eigen::Index j = 0; j < size; ++j) {
    Eigen::Index pivot = 0;
    if (!(left.tail(size - j).maxCoeff(&pivot) > rounding)) return j;
    std::swap(order[j], order[j + pivot]);
    std::swap(left[j], left[j + pivot]);
    factor.row(j).head(j).swap(factor.row(j + pivot).head(j));
    auto column = factor.col(j).tail(size - j);
    for (Eigen::Index i = j; i < size; ++i) factor(i, j) = symmetric(order[i], order[j]);
    column.noalias() -= factor.bottomLeftCorner(size - j, j) * factor.row(j).head(j).transpose();
    column /= std::sqrt(left[j]);
    left.tail(size - j) -= column.cwiseAbs2();
  }
  return size;
}

// Handles a matrix whose independent columns explain the rest up to rounding, as when a dummy's rows were deleted.
std::optional<Whitening> whiten_by_pivots(const Matrix& symmetric) {
  const Eigen::Index size = symmetric.rows();
  std::vector<Eigen::Index> kept(size);
  std::iota(kept.begin(), kept.end(), 0);
  const Eigen::Index rank = pivot_columns(symmetric, kept);
  if (rank == 0 || rank == size) return std::nullopt;
  const std::vector<Eigen::Index> others(kept.begin() + rank, kept.end());
  kept.resize(rank);
  const std::optional<Matrix> root = root_if_regular(symmetric(kept, kept));
  if (!root) return std::nullopt;

  Whitening split{Matrix::Zero(size, rank), Matrix::Zero(size, size - rank)};
  split.directions(kept, Eigen::indexing::all) = *root;
  split.null_directions(kept, Eigen::indexing::all) =
      -upper_times(*root, times_upper(Matrix(symmetric(others, kept)), *root).transpose());
  split.null_directions(others, Eigen::indexing::all).setIdentity();
  split.null_directions =
      Eigen::HouseholderQR<Matrix>(split.null_directions).householderQ() * Matrix::Identity(size, size - rank);
  add_product(split.directions, split.null_directions,
              product_of(Matrix(-split.null_directions.transpose()), split.directions));
  return split;
}

}  // namespace

// Applies the recursion of fill_small_inverse_root() to blocks of columns.
std::optional<Matrix> inverse_root(const Eigen::Ref<const Matrix>& symmetric) {
  const Eigen::Index size = symmetric.rows();
  Matrix root = Matrix::Zero(size, size);
  const Eigen::Index first = (size - 1) % root_block + 1;
  if (!fill_small_inverse_root(symmetric.topLeftCorner(first, first), root.topLeftCorner(first, first)))
    return std::nullopt;
  for (Eigen::Index j = first; j < size; j += root_block) {
    const auto earlier = root.topLeftCorner(j, j);
    const Matrix along = times_upper(Matrix(symmetric.block(0, j, j, root_block).transpose()), earlier);
    auto corner = root.block(j, j, root_block, root_block);
    if (!fill_small_inverse_root(symmetric.block(j, j, root_block, root_block) - outer_square(along), corner))
      return std::nullopt;
    root.block(0, j, j, root_block) = upper_times(earlier, product_of(Matrix(-corner.transpose()), along).transpose());
  }
  return root;
}

// trace(A) trace(A^-1) bounds the ratio of the eigenvalues.
std::optional<Matrix> root_if_regular(const Eigen::Ref<const Matrix>& symmetric) {
  std::optional<Matrix> root = inverse_root(symmetric);
  if (root && !(symmetric.trace() * root->squaredNorm() * least_eigenvalue_ratio < 1)) root.reset();
  return root;
}

Whitening whiten(const Eigen::Ref<const Matrix>& upper) {
  const Eigen::Index size = upper.rows();
  if (std::optional<Matrix> root = root_if_regular(upper)) return {std::move(*root), Matrix(size, 0), true};
  Matrix symmetric = upper;
  mirror_upper(symmetric);
  if (auto split = size > root_block ? whiten_by_pivots(symmetric) : std::nullopt) return std::move(*split);
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  const Vector& values = solver.eigenvalues();
  const Eigen::Index rank = (values.array() > std::max(0.0, least_eigenvalue_ratio * values[size - 1])).count();
  return {solver.eigenvectors().rightCols(rank) * values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal(),
          solver.eigenvectors().leftCols(size - rank)};
}

}  // namespace bml
