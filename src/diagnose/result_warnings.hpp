#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// Adds the warnings that a finished result calls for.
void add_result_warnings(const Evidence& evidence, Result& result);

}  // namespace bml
