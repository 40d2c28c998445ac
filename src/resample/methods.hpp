#pragma once

#include <vector>

#include "resample/evidence.hpp"

namespace bml {

// An estimator with one of its intervals and the joint tests that go with it.
MethodResult apply_method(const Evidence& evidence, Method method, std::vector<Warning>& warnings);

}  // namespace bml
