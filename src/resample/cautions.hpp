#pragma once

#include "resample/evidence.hpp"

namespace bml {

// Adds the warnings that a finished result calls for.
void add_result_cautions(const Evidence& evidence, Result& result);

}  // namespace bml
