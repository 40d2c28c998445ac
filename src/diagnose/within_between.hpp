#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// Tests for each slope that the edges' differences alone give the same value as their sums alone. With instruments it
// compares `tuned` with two-stage least squares.
WithinBetween within_between(const Evidence& evidence);

}  // namespace bml
