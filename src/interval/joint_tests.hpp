#pragma once

#include <string>
#include <vector>

#include "bml/result.hpp"
#include "linalg/matrix.hpp"

namespace bml {

// Selects a test's reference distribution: by jackknife blocks, by residual df, or, with neither, the asymptotic one.
struct Reference {
  double blocks = missing;
  double residual_df = missing;
};

// The Wald test that every value is 0.
JointTest wald_test(std::string name, const Vector& values, const Matrix& covariance, Reference reference);

}  // namespace bml
