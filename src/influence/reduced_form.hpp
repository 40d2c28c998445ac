#pragma once

#include "influence/parametrization.hpp"

namespace bml {

// The regressions of the endogenous terms and of y on all instruments, followed by the errors' parameters on their
// scales. These are nearly normal however weak the instruments are. docs/models.md has the formulas.
// With `held`, the only endogenous term is held at that value, and the other coefficients are linear in the estimates.
Parametrization reduced_form(const Sample& sample, Estimator estimator, Partition partition,
                             std::optional<double> held = {});

}  // namespace bml
