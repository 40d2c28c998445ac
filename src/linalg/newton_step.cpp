#include "linalg/newton_step.hpp"

#include <algorithm>

#include <Eigen/Eigenvalues>

namespace bml {

NewtonStep::NewtonStep(const Vector& score, const Matrix& information, double least, double most) {
  const Eigen::Index last = score.size() - 1;
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(Matrix(information.topLeftCorner(last, last)));
  const Vector& values = solver.eigenvalues();
  const double tiny = 1e-10 * values.cwiseAbs().maxCoeff();
  Matrix root = solver.eigenvectors();
  std::vector<Eigen::Index> dropped;
  for (Eigen::Index axis = 0; axis < last; ++axis) {
    const bool is_kept = std::abs(values[axis]) > tiny;
    root.col(axis) *= is_kept ? 1 / std::sqrt(std::abs(values[axis])) : 0;
    if (!is_kept) dropped.push_back(axis);
  }
  null_directions = solver.eigenvectors()(Eigen::indexing::all, dropped);
  covariance = Matrix::Zero(last + 1, last + 1);
  covariance.topLeftCorner(last, last) = Matrix(root * root.transpose());

  // Along `lean` the last parameter rises by 1 with the others at their optimum. The curvature is a Schur complement.
  Vector lean = -(covariance * information.col(last));
  lean[last] = 1;
  const double curvature = information.col(last).dot(lean);
  const double free = score.dot(lean) / std::max(std::abs(curvature), tiny);
  const double taken = std::clamp(free, least, most);
  is_clipped = taken != free || least == most;
  step = covariance * score + taken * lean;
  if (!is_clipped) covariance += lean * lean.transpose() / curvature;
  if (values[0] < -tiny || (curvature <= 0 && !is_clipped) || !step.allFinite()) {
    kind = Kind::indefinite;
  } else if (!dropped.empty()) {
    kind = Kind::singular;
  }
}

}  // namespace bml
