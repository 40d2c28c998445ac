#pragma once

#include "linalg/matrix.hpp"

namespace bml {

// Minimizes |Xb - y| over b >= 0, given X'X and X'y, by Lawson and Hanson's method of active sets.
Vector nonnegative_least_squares(const Matrix& gram, const Vector& moments);

}  // namespace bml
