#pragma once

#include <vector>

#include "evidence/evidence.hpp"

namespace bml {

// The paper's statistics for each predictor, read at the pooled psi.
std::vector<Alphas> alpha_statistics(const Evidence& evidence);

}  // namespace bml
