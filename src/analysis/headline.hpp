#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// Sets result.headline: a Gaussian `besag` where it can be trusted, else `pooled`, which is added if it was not asked
// for. Without either, it is the first method that has an estimate.
void choose_headline(const Evidence& evidence, Result& result);

}  // namespace bml
