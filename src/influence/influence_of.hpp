#pragma once

#include "estimator/spec.hpp"
#include "interval/influence.hpp"

namespace bml {

// Returns the estimator's refits and influence measures, from which intervals are built. They live as long as `sample`.
const Influence& influence_of(const Sample& sample, Estimator estimator);

}  // namespace bml
