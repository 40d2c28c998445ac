#include "pairs/profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "core/thread_scratch.hpp"
#include "linalg/products.hpp"
#include "linalg/vector_steps.hpp"
#include "linalg/whitening.hpp"

namespace bml {
namespace {

// Scratch space that each thread reuses, because a Monte Carlo study makes millions of small profiles.
struct ProfileRoom {
  // These hold the upper triangles of S + D and of D.
  Matrix both;
  Matrix differences;
  Vector direction;
  Vector image;
  Vector next;
  // These are the Lanczos vectors, and the diagonal and subdiagonal of their tridiagonal matrix.
  Matrix vectors;
  Vector diagonal;
  Vector beside;
  Eigen::SelfAdjointEigenSolver<Matrix> solver;
};

ColumnRange columns_of(const Matrix& matrix, std::size_t rows, std::size_t count, bool is_upper = false) {
  return {matrix.data(), static_cast<std::size_t>(matrix.rows()), rows, count, is_upper};
}

// Multiplies vectors by Dxx and by the whitening matrix W, for which W'(S + D)xx W = I.
struct ProfileSteps {
  void from_whitened(const double* vector, double* result) const { combine_columns(directions(), vector, result); }
  void to_whitened(const double* vector, double* result) const { dot_columns(directions(), vector, result); }
  void times_differences(const double* vector, double* result) const {
    times_symmetric(columns_of(differences, k, k), vector, result);
  }
  ColumnRange directions() const { return columns_of(whitening.directions, k, rank, whitening.is_upper); }

  const Whitening& whitening;
  const Matrix& differences;
  std::size_t k;
  std::size_t rank;
};

// Where (S + D)xx is I and Dxx is C, the coefficients move by (I + (w - 1) C)^-1 (w - 1) Dxe. For every w that lies in
// the span of Dxe, C Dxe, C^2 Dxe, ..., of which Lanczos's method finds a basis that makes C tridiagonal. It starts
// from room.next, and grows until the equations at both extreme ratios, which converge last, are solved to within
// `tolerance`. Returns its size.
std::size_t grow_krylov_basis(const ProfileSteps& steps, double length, double tolerance, ProfileRoom& room) {
  constexpr std::array shifts{1 / (Profile::largest_ratio - 1), 1 / (1 / Profile::largest_ratio - 1)};
  std::array<double, 2> residuals{length, length};
  std::array<double, 2> pivots{HUGE_VAL, HUGE_VAL};
  const std::size_t rank = steps.rank;
  double* const next = room.next.data();
  std::size_t size = 0;
  while (size < rank && !(residuals[0] <= tolerance && residuals[1] <= tolerance)) {
    const double before = length;
    double* const vector = &room.vectors(0, size);
    for (std::size_t index = 0; index < rank; ++index) vector[index] = next[index] / length;
    steps.from_whitened(vector, room.direction.data());
    steps.times_differences(room.direction.data(), room.image.data());
    steps.to_whitened(room.image.data(), next);
    dot_columns({vector, 0, rank, 1}, next, &room.diagonal[size]);
    length = room.beside[size] = orthogonalize(columns_of(room.vectors, rank, size + 1), next);
    for (std::size_t end = 0; end < shifts.size(); ++end) {
      pivots[end] = room.diagonal[size] + shifts[end] - before * before / pivots[end];
      residuals[end] *= length / std::abs(pivots[end]);
    }
    ++size;
    // C is at most I, so this is rounding.
    if (length < 1e-15) break;
  }
  return size;
}

}  // namespace

Profile::Profile(const Moments& moments) : contrasts_(moments.contrasts()) {
  const std::size_t k = moments.width() - 1;
  auto& room = thread_scratch<ProfileRoom>([] {});
  for (Matrix* matrix : {&room.both, &room.differences, &room.vectors}) matrix->resize(k + 1, k + 1);
  for (Vector* vector : {&room.direction, &room.image, &room.next, &room.diagonal, &room.beside}) vector->resize(k);
  moments.write_upper(1, 1, room.both);
  moments.write_upper(0, 1, room.differences);
  total_squares_ = room.both(k, k);
  Whitening whitening = whiten(room.both.topLeftCorner(k, k));
  null_directions_ = std::move(whitening.null_directions);
  const std::size_t rank = whitening.directions.cols();
  const ProfileSteps steps{whitening, room.differences, k, rank};

  least_squares_.resize(k);
  steps.to_whitened(&room.both(0, k), room.next.data());
  steps.from_whitened(room.next.data(), least_squares_.data());
  const auto with_response = room.differences.col(k).head(k);
  steps.times_differences(least_squares_.data(), room.image.data());
  room.image = with_response - room.image;
  const double of_differences = room.differences(k, k) - least_squares_.dot(with_response + room.image);
  of_least_squares_ = {total_squares_ - room.next.head(rank).squaredNorm() - of_differences, of_differences};

  steps.to_whitened(room.image.data(), room.next.data());
  const double pull = room.next.head(rank).norm();
  const std::size_t size = grow_krylov_basis(steps, pull, 1e-14 * std::sqrt(std::max(0.0, total_squares_)), room);
  if (size == 0) return;
  if (size == 1) {
    directions_ = room.direction;
    axes_ = {{std::clamp(room.diagonal[0], 0.0, 1.0), pull}};
    return;
  }
  const auto& solver = room.solver.computeFromTridiagonal(room.diagonal.head(size), room.beside.head(size - 1));
  const Matrix whitened = product_of(room.vectors.topLeftCorner(rank, size), solver.eigenvectors());
  directions_ =
      whitening.is_upper ? upper_times(whitening.directions, whitened) : product_of(whitening.directions, whitened);
  axes_.reserve(size);
  for (std::size_t axis = 0; axis < size; ++axis)
    axes_.push_back({std::clamp(solver.eigenvalues()[axis], 0.0, 1.0), pull * solver.eigenvectors()(0, axis)});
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
