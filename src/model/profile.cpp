#include "model/profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "model/products.hpp"
#include "model/whitening.hpp"

namespace bml {
namespace {

// Where Sxx + Dxx is I and Dxx is C, the coefficients move by (I + (w - 1) C)^-1 (w - 1) Dxe. For every w that lies in
// the span of Dxe, C Dxe, C^2 Dxe, ..., of which Lanczos's method finds a basis that makes C tridiagonal.
class KrylovBasis {
 public:
  // It grows until the equations at both extreme ratios, which converge last, are solved to within `tolerance`.
  template <class Apply>
  KrylovBasis(const Vector& start, Apply apply, double tolerance)
      : vectors_(start.size(), start.size()), diagonal_(start.size()), beside_(start.size()) {
    constexpr std::array shifts{1 / (Profile::largest_ratio - 1), 1 / (1 / Profile::largest_ratio - 1)};
    double length = start.norm();
    std::array<double, 2> residuals{length, length};
    std::array<double, 2> pivots{HUGE_VAL, HUGE_VAL};
    Vector next = start;
    while (size_ < start.size() && !(residuals[0] <= tolerance && residuals[1] <= tolerance)) {
      const double before = length;
      vectors_.col(size_) = next / length;
      apply(vectors_.col(size_), next);
      diagonal_[size_] = vectors_.col(size_).dot(next);
      // Twice, or rounding would bring the earlier vectors back.
      for (int round = 0; round < 2; ++round) {
        for (Eigen::Index earlier = size_; earlier >= 0; --earlier)
          next -= vectors_.col(earlier).dot(next) * vectors_.col(earlier);
      }
      length = beside_[size_] = next.norm();
      for (std::size_t end = 0; end < shifts.size(); ++end) {
        pivots[end] = diagonal_[size_] + shifts[end] - before * before / pivots[end];
        residuals[end] *= length / std::abs(pivots[end]);
      }
      ++size_;
      // C is at most I, so this is rounding.
      if (length < 1e-15) break;
    }
  }

  Eigen::Index size() const { return size_; }
  auto vectors() const { return vectors_.leftCols(size_); }
  Eigen::SelfAdjointEigenSolver<Matrix> diagonalized() const {
    Eigen::SelfAdjointEigenSolver<Matrix> solver;
    solver.computeFromTridiagonal(diagonal_.head(size_), beside_.head(size_ - 1));
    return solver;
  }

 private:
  Eigen::Index size_ = 0;
  Matrix vectors_;
  Vector diagonal_;
  Vector beside_;
};

}  // namespace

Profile::Profile(const Moments& moments) : contrasts_(moments.contrasts()) {
  const Eigen::Index k = moments.width() - 1;
  const Matrix differences = moments.differences();
  Matrix both = moments.sums();
  both += differences;
  total_squares_ = both(k, k);
  Whitening whitening = whiten(both.topLeftCorner(k, k));
  null_directions_ = std::move(whitening.null_directions);
  const Matrix& root = whitening.directions;

  const Vector explained = root.transpose() * both.col(k).head(k);
  least_squares_ = root * explained;
  const Vector with_residuals = differences.col(k) - differences.leftCols(k) * least_squares_;
  const double of_differences = with_residuals[k] - least_squares_.dot(with_residuals.head(k));
  of_least_squares_ = {total_squares_ - explained.squaredNorm() - of_differences, of_differences};

  const Vector pull = root.transpose() * with_residuals.head(k);
  Vector direction(k);
  Vector image(k);
  const auto apply = [&](const auto& vector, Vector& result) {
    direction.noalias() = root * vector;
    image.noalias() = differences.topLeftCorner(k, k) * direction;
    result.noalias() = root.transpose() * image;
  };
  const KrylovBasis krylov(pull, apply, 1e-15 * std::sqrt(std::max(0.0, total_squares_)));
  if (krylov.size() == 0) return;
  const Eigen::SelfAdjointEigenSolver<Matrix> solver = krylov.diagonalized();
  directions_ = product_of(root, product_of(krylov.vectors(), solver.eigenvectors()));
  axes_.reserve(krylov.size());
  for (Eigen::Index axis = 0; axis < krylov.size(); ++axis)
    axes_.push_back({std::clamp(solver.eigenvalues()[axis], 0.0, 1.0), pull.norm() * solver.eigenvectors()(0, axis)});
}

Vector Profile::coefficients(double ratio) const {
  Vector result = least_squares_;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) result += axes_[axis].slope(ratio) * directions_.col(axis);
  return result;
}

ResidualSums Profile::residual_sums(double ratio) const {
  ResidualSums result = of_least_squares_;
  for (const Axis& axis : axes_) {
    const double slope = axis.slope(ratio);
    result.sums += slope * (2 * axis.pull + slope * (1 - axis.difference_share));
    result.differences -= slope * (2 * axis.pull - slope * axis.difference_share);
  }
  return {std::max(0.0, result.sums), std::max(0.0, result.differences)};
}

}  // namespace bml
