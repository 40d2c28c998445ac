#include "linalg/nonnegative.hpp"

#include <Eigen/Cholesky>

namespace bml {

Vector nonnegative_least_squares(const Matrix& gram, const Vector& moments) {
  const Vector scales = gram.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
  Matrix scaled = scales.asDiagonal() * gram * scales.asDiagonal();
  scaled.diagonal().array() += 1e-12;
  const Vector target = scales.cwiseProduct(moments);
  Vector solution = Vector::Zero(target.size());
  std::vector<Eigen::Index> free;
  for (Eigen::Index round = 0; round < 4 * target.size(); ++round) {
    Vector gradient = target - scaled * solution;
    for (const Eigen::Index index : free) gradient[index] = 0;
    Eigen::Index steepest = 0;
    if (!(gradient.maxCoeff(&steepest) > 1e-10 * target.norm())) break;
    free.push_back(steepest);
    // Each pass moves toward the solution on the free set, and stops where a coefficient would turn negative.
    while (!free.empty()) {
      const Eigen::Map<const Eigen::VectorX<Eigen::Index>> chosen(free.data(), std::ssize(free));
      const Vector goal = Eigen::LLT<Matrix>(scaled(chosen, chosen)).solve(Vector(target(chosen)));
      double step = 1;
      std::size_t blocking = free.size();
      for (std::size_t index = 0; index < free.size(); ++index) {
        const double now = solution[free[index]];
        if (goal[index] >= 0 || now / (now - goal[index]) > step) continue;
        step = now / (now - goal[index]);
        blocking = index;
      }
      for (std::size_t index = 0; index < free.size(); ++index)
        solution[free[index]] += step * (goal[index] - solution[free[index]]);
      if (blocking == free.size()) break;
      solution[free[blocking]] = 0;
      free.erase(free.begin() + blocking);
    }
  }
  return scales.cwiseProduct(solution).cwiseMax(0);
}

}  // namespace bml
