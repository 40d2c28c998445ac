#pragma once

#include "sample/sample.hpp"

namespace bml {

// Whether a fit gives its slopes by scale. Refuses a model that cannot, if its options ask for them.
bool has_scales(const Options& options, Features model);

// Fits least squares with the cells of each size absorbed, with the intervals of `adaptive`. Beside other absorbed
// effects, that reads the frame's values.
std::vector<ScaleSlopes> slopes_by_scale(const Sample& sample);

}  // namespace bml
