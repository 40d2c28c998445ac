#pragma once

#include "sample/sample.hpp"

namespace bml {

// Tests for each slope that the edges' differences alone give the same value as their sums alone. With instruments it
// compares `tuned` with two-stage least squares.
WithinBetween within_between(const Sample& sample);

}  // namespace bml
