#pragma once

#include "sample/sample.hpp"

namespace bml {

// Chooses the method to report first (the headline) and the one shown beside it (the companion). Unless the options
// name it, the headline is `tuned`, or `besag` for a non-random scheme or groups larger than pairs. `pooled` replaces a
// `besag` that cannot be trusted. Without any of these, it is the soundest method that has an estimate.
void choose_headline(const Sample& sample, Result& result);

}  // namespace bml
