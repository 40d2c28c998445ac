#pragma once

#include "sample/sample.hpp"

namespace bml {

// The status of a pooled fit that is separated, degenerate or not converged, and otherwise ok. The fits that start from
// it fail with it, and one warning speaks for them all.
Status family_failure(const Sample& sample);

// How the family fared, and where another suits the response better. The residuals must be in the result.
void add_family_warnings(const Sample& sample, Result& result);

}  // namespace bml
