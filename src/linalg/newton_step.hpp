#pragma once

#include "linalg/matrix.hpp"

namespace bml {

// Newton's step from a score U and a negative Hessian H, where only the last parameter has bounds. Negative eigenvalues
// count as positive, so that the step still climbs, and those under 1e-10 of the largest are dropped.
struct NewtonStep {
  enum class Kind { definite, singular, indefinite };

  // The last parameter may move from `least` to `most`.
  NewtonStep(const Vector& score, const Matrix& information, double least, double most);

  Vector step;
  Kind kind = Kind::definite;
  // Whether a bound stopped the last parameter.
  bool is_clipped = false;
  // The dropped directions, over the other parameters.
  Matrix null_directions;
  // H^-1, with 0 for a last parameter that is clipped.
  Matrix covariance;
};

}  // namespace bml
