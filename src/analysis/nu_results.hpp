#pragma once

#include "sample/sample.hpp"

namespace bml {

// For Student's t: rewrites the codings' fits, their distribution and the block sensitivity, which are found in kappa.
void turn_kappa_to_nu(const Sample& sample, Result& result);

}  // namespace bml
