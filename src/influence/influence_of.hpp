#pragma once

#include "estimator/spec.hpp"
#include "interval/influence.hpp"

namespace bml {

// Gathers what the estimator's spec supplies. The result lives as long as the sample.
const Influence& influence_of(const Sample& sample, Estimator estimator);

}  // namespace bml
