#pragma once

#include "bml/frame.hpp"

namespace bml {

// Refuses what analyze() would refuse about the variables, such as aliased terms, without fitting.
void check_model(const Frame& frame);

}  // namespace bml
