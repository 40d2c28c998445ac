// Frank and Wolfe's method: each step heads for the point of the ellipsoid at which the tangent plane is highest.
#include "method/ellipsoid.hpp"

#include <cmath>

namespace bml {
namespace {

// Bisects for the first point of a segment at which side x f stops rising: a peak, a pole, or the edge of its domain.
// Toward a finite value the gains die out, and toward an infinite one, even that of a logarithm, they do not.
Extreme first_summit(const Objective& objective, Extreme from, Vector beyond, double side, double least_gain) {
  constexpr int halvings = 32;
  constexpr int last_halvings = 12;
  const Vector direction = beyond - from.point;
  const double start = from.value;
  double before_last = start;
  for (int halving = 0; halving < halvings; ++halving) {
    if (halving == halvings - last_halvings) before_last = from.value;
    const Vector middle = (from.point + beyond) / 2;
    const double value = objective.value(middle);
    if (std::isfinite(value) && side * (value - from.value) > 0 &&
        side * objective.gradient(middle).dot(direction) > 0) {
      from = {value, middle};
    } else {
      beyond = middle;
    }
  }
  if (side * (from.value - before_last) > std::max(least_gain, 0.05 * side * (from.value - start)))
    from.value = side * HUGE_VAL;
  return from;
}

}  // namespace

Extreme extreme_within(const Objective& objective, const Vector& center, const Matrix& covariance, double radius,
                       double side) {
  constexpr int most_steps = 50;
  Extreme best{objective.value(center), center};
  for (int step = 0; step < most_steps; ++step) {
    const Vector gradient = side * objective.gradient(best.point);
    const Vector ascent = covariance * gradient;
    const double sd = std::sqrt(gradient.dot(ascent));
    const Vector target = center + radius / sd * ascent;
    const double promised = gradient.dot(target - best.point);
    if (!(promised > 1e-8 * radius * sd)) break;
    const double value = objective.value(target);
    if (std::isfinite(value) && side * (value - best.value) > 0.1 * promised) {
      best = {value, target};
      continue;
    }
    const double before = best.value;
    best = first_summit(objective, best, target, side, 1e-3 * promised);
    best.wraps_around = std::isinf(best.value) && std::isfinite(value);
    if (std::isinf(best.value) || side * (best.value - before) < 1e-8 * promised) break;
  }
  return best;
}

}  // namespace bml
