#pragma once

#include "sample/sample.hpp"

namespace bml {

// Where the finished diagnostics speak against the model, or against the blocks.
void add_model_warnings(const Sample& sample, Result& result);

}  // namespace bml
