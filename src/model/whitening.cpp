#include "model/whitening.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace bml {

Whitening whiten(const Matrix& symmetric) {
  constexpr double least_ratio = 1e-10;
  const Eigen::Index size = symmetric.rows();
  const Eigen::LLT<Matrix> cholesky(symmetric);
  if (cholesky.info() == Eigen::Success) {
    Matrix directions = cholesky.matrixU().solve(Matrix::Identity(size, size));
    // trace(A) trace(A^-1) bounds the ratio of the eigenvalues, which are then rarely needed.
    if (symmetric.trace() * directions.squaredNorm() * least_ratio < 1) return {std::move(directions), Matrix(size, 0)};
  }
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  const Vector& values = solver.eigenvalues();
  const Eigen::Index rank = (values.array() > std::max(0.0, least_ratio * values[size - 1])).count();
  return {solver.eigenvectors().rightCols(rank) * values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal(),
          solver.eigenvectors().leftCols(size - rank)};
}

}  // namespace bml
