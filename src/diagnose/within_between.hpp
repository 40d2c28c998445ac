#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// The jackknife Wald test that the slopes from pairs' differences alone equal those from their sums alone, over every
// edge once and in the directions where both identify them.
WithinBetween within_between(const Evidence& evidence);

}  // namespace bml
