#pragma once

#include "simulate/design.hpp"
#include "simulate/fitted_rows.hpp"

namespace bml {

// Finds the design whose draws, once fitted as the real response was, leave residuals like the real ones. Fitting takes
// out the longest waves, and a discrete response shows less correlation than the field behind it has. So the covariance
// that predictions use is only the start, and is corrected by simulation. `coefficients` serve a discrete family.
Design noise_like_residuals(const FittedRows& rows, Family family, std::span<const double> coefficients);

}  // namespace bml
