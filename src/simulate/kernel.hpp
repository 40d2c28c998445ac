#pragma once

#include "simulate/design.hpp"
#include "space/locations.hpp"

namespace bml {

// The correlation of two different units at a distance.
double correlation(const Kernel& kernel, double distance);

// On the sphere the distance is the chord, with which every kernel is a valid correlation.
double correlation(const Kernel& kernel, const Locations& locations, Unit a, Unit b);

// Added to the diagonal before a Cholesky factorization, which a smooth kernel or a repeated point would otherwise
// fail.
inline constexpr double diagonal_jitter = 1e-9;

}  // namespace bml
