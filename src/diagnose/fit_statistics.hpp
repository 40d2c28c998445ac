#pragma once

#include "sample/sample.hpp"

namespace bml {

// A discrete family has only glm's likelihood. The rest takes time linear in the links.
// The tests follow spdep's, also where there are islands. They
// need exogenous predictors, and those of a lag need equal weights.
FitStatistics fit_statistics(const Sample& sample, const std::vector<MethodResult>& methods);

}  // namespace bml
