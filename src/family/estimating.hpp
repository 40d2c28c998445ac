#pragma once

#include "family/family.hpp"

namespace bml {

// The family of a discrete margin whose pairs have no likelihood. Its estimating equations are those of the Gaussian
// fit to the working rows, with their own `dispersion` and psi.
FamilySpec estimating_family(const DiscreteMargin& margin);

}  // namespace bml
