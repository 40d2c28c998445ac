#pragma once

#include "linalg/matrix.hpp"

namespace bml {

// Newton's step from a score U and a negative Hessian H, where only the last parameter has bounds. Negative eigenvalues
// count as positive, so that the step still climbs, and those under 1e-10 of the largest are dropped.
struct NewtonStep {
  enum class Kind { definite, singular, indefinite };

  // The step in the last parameter is limited to the range from `least` to `most`.
  NewtonStep(const Vector& score, const Matrix& information, double least, double most);

  Vector step;
  Kind kind = Kind::definite;
  // Whether a bound stopped the last parameter.
  bool is_clipped = false;
  // The eigenvectors that were dropped as singular, over all parameters but the last.
  Matrix null_directions;
  // The covariance is H^-1, with 0 for the last parameter if a bound stopped it.
  Matrix covariance;
};

}  // namespace bml
