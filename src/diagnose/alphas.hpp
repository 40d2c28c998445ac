#pragma once

#include <vector>

#include "sample/sample.hpp"

namespace bml {

// The paper's statistics for each predictor, read at the pooled psi.
std::vector<Alphas> alpha_statistics(const Sample& sample);

}  // namespace bml
