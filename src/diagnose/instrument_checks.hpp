#pragma once

#include "sample/sample.hpp"

namespace bml {

// Empty without endogenous terms.
InstrumentChecks instrument_checks(const Sample& sample);
JointTest overidentification_test(const Sample& sample);

// Of weak, dropped or clashing instruments, and of a rho or a formula that puts the impacts in doubt.
void add_instrument_warnings(const Sample& sample, Result& result);

}  // namespace bml
