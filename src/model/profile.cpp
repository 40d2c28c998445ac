#include "model/profile.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "model/whitening.hpp"

namespace bml {

Profile::Profile(const Moments& moments) : contrasts_(moments.contrasts()) {
  const Eigen::Index k = moments.width() - 1;
  const Matrix sums = moments.sums();
  const Matrix differences = moments.differences();
  response_ = {sums(k, k), differences(k, k)};
  Whitening whitening = whiten(sums.topLeftCorner(k, k) + differences.topLeftCorner(k, k));
  null_directions_ = std::move(whitening.null_directions);
  directions_ = std::move(whitening.directions);
  if (directions_.cols() == 0) return;

  const Eigen::SelfAdjointEigenSolver<Matrix> solver(directions_.transpose() * differences.topLeftCorner(k, k) *
                                                     directions_);
  directions_ *= solver.eigenvectors();
  axes_.reserve(directions_.cols());
  for (Eigen::Index axis = 0; axis < directions_.cols(); ++axis) {
    axes_.push_back({std::clamp(solver.eigenvalues()[axis], 0.0, 1.0), directions_.col(axis).dot(sums.col(k).head(k)),
                     directions_.col(axis).dot(differences.col(k).head(k))});
  }
}

Vector Profile::coefficients(double ratio) const {
  Vector result = Vector::Zero(directions_.rows());
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) result += axes_[axis].slope(ratio) * directions_.col(axis);
  return result;
}

ResidualSums Profile::residual_sums(double ratio) const {
  ResidualSums result = response_;
  for (const Axis& axis : axes_) {
    const double slope = axis.slope(ratio);
    result.sums -= slope * (2 * axis.sum_xy - slope * (1 - axis.difference_share));
    result.differences -= slope * (2 * axis.difference_xy - slope * axis.difference_share);
  }
  return {std::max(0.0, result.sums), std::max(0.0, result.differences)};
}

Matrix Profile::inverse_root(double ratio) const {
  Matrix root = directions_;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) root.col(axis) /= std::sqrt(axes_[axis].weight(ratio));
  return root;
}

Matrix Profile::directions_within_pairs(bool varying) const {
  // The axes are in rising order of their share.
  const auto constant =
      std::count_if(axes_.begin(), axes_.end(), [](const Axis& axis) { return axis.difference_share < 1e-10; });
  return varying ? Matrix(directions_.rightCols(directions_.cols() - constant))
                 : Matrix(directions_.leftCols(constant));
}

}  // namespace bml
