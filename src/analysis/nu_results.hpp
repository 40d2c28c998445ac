#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// For Student's t: rewrites the codings' fits, their distribution and the block sensitivity, which are found in kappa.
void turn_kappa_to_nu(const Evidence& evidence, Result& result);

}  // namespace bml
