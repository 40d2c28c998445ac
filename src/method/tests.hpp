#pragma once

#include "method/rows.hpp"

namespace bml {

// Turns the interval's covariance of some rows into that which goes with their final standard errors.
Matrix final_covariance(const MethodRows& method, const Matrix& own, const std::vector<Eigen::Index>& rows);

// Tests that the rows are all 0. They are terms, or else some of the task's restrictions.
JointTest test_of(const MethodRows& method, const Intervals& built, const TestedGroup& group);

}  // namespace bml
