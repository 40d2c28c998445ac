#pragma once

#include <functional>

#include "linalg/matrix.hpp"

namespace bml {

struct Objective {
  // The value is missing where the function is undefined.
  std::function<double(const Vector& point)> value;
  std::function<Vector(const Vector& point)> gradient;
};

struct Extreme {
  // It is infinite at a pole, and the point is then next to that.
  double value;
  Vector point;
  // Whether the function returns from the other infinity beyond the pole, as a ratio does.
  bool wraps_around = false;
};

// Finds the largest (side 1) or least (side -1) value that is reached from the center within the ellipsoid
// (x - center)' covariance^-1 (x - center) <= radius^2.
Extreme extreme_within(const Objective& objective, const Vector& center, const Matrix& covariance, double radius,
                       double side);

}  // namespace bml
