#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// Where the finished diagnostics speak against the model, or against the blocks.
void add_model_warnings(const Evidence& evidence, Result& result);

}  // namespace bml
