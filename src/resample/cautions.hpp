#pragma once

#include "resample/evidence.hpp"

namespace bml {

// Adds the warnings that a finished result calls for.
void add_cautions(Evidence& evidence, Result& result);

}  // namespace bml
