#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// For a linear model, in time linear in the links. The tests follow spdep's, also where there are islands. They
// need exogenous predictors, and those of a lag need equal weights.
FitStatistics fit_statistics(const Evidence& evidence, const std::vector<MethodResult>& methods);

}  // namespace bml
