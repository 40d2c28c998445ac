#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// Empty without endogenous terms.
InstrumentChecks instrument_checks(const Evidence& evidence);
JointTest overidentification_test(const Evidence& evidence);

// Of weak, dropped or clashing instruments, and of a rho or a formula that puts the impacts in doubt.
void add_instrument_warnings(const Evidence& evidence, Result& result);

}  // namespace bml
