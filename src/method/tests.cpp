#include "method/tests.hpp"

#include <cmath>

namespace bml {

// Under clusters the correlations come from the sum of the covariances, so the one that decides an interval counts
// most.
Matrix final_covariance(const MethodRows& method, const Matrix& own, const std::vector<Eigen::Index>& rows) {
  const Vector stretches = method.stretches(rows);
  if (method.cluster_covariance.size() == 0) return stretches.asDiagonal() * own * stretches.asDiagonal();
  Matrix gradients(method.cluster_covariance.rows(), rows.size());
  for (std::size_t index = 0; index < rows.size(); ++index)
    gradients.col(index) = method.gradient_in_coefficients(rows[index]);
  const Matrix sum = own + gradients.transpose() * method.cluster_covariance * gradients;
  const Vector factors = stretches.array() *
                         (sum.diagonal().array() > 0).select(own.diagonal().array() / sum.diagonal().array(), 1).sqrt();
  return factors.asDiagonal() * sum * factors.asDiagonal();
}

JointTest test_of(const MethodRows& method, const Intervals& built, const TestedGroup& group) {
  if (!built.joint_test)
    return {
        .name = group.name, .df1 = static_cast<double>(group.rows.size()), .note = "this interval has no joint tests"};
  const Eigen::Index first_restriction = std::ssize(method.rows) - built.restriction_covariance.rows();
  const bool are_terms = group.rows[0] < first_restriction;
  std::vector<Eigen::Index> places;
  Vector values(group.rows.size());
  for (const Eigen::Index row : group.rows) {
    values[std::ssize(places)] = method.rows[row].estimate;
    places.push_back(are_terms ? row : row - first_restriction);
  }
  const Matrix own = (are_terms ? built.tested_covariance : built.restriction_covariance)(places, places);
  Matrix covariance = final_covariance(method, own, group.rows);
  if (built.shares_in_test) {
    // The floors for few places and for clusters hold in full.
    const Vector floors = method.floors(group.rows);
    const Vector shares = built.shares_in_test(group.rows).cwiseMax(floors).cwiseQuotient(floors.cwiseMax(1));
    covariance = shares.asDiagonal() * covariance * shares.asDiagonal();
  }
  JointTest test = built.joint_test(group.name, values, covariance);
  // A test of one row is that row's own.
  if (const Estimate& only = method.rows[group.rows[0]]; group.rows.size() == 1 && !std::isnan(test.p_value)) {
    test.statistic = only.statistic * only.statistic;
    test.p_value = only.p_value;
  }
  return test;
}

}  // namespace bml
