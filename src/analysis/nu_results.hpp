#pragma once

#include "sample/sample.hpp"

namespace bml {

// Student's t is fitted in kappa. This converts the codings' fits, their distribution and the block sensitivity to nu.
void turn_kappa_to_nu(const Sample& sample, Result& result);

}  // namespace bml
