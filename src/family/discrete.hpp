#pragma once

#include "family/family.hpp"

// What the families with a discrete response share.
namespace bml {

// Returns the common part of a discrete family's spec. The caller adds its parameters and its model.
FamilySpec discrete_family(const DiscreteMargin& margin);

// Returns the full spec of a family that has no pair likelihood. Its estimating equations are those of the Gaussian fit
// to the IRLS working rows, with their own `dispersion` and psi. `index` names the scale of the coefficients for
// reports, as in "the log odds".
FamilySpec estimating_family(const DiscreteMargin& margin, std::string_view index,
                             double (*draw)(double index, double quantile));

// Warns of dummies that have few rows with one of the outcomes, or with a count above 0.
void warn_of_rare_outcomes(const FamilyFit& fit, bool is_binary, Result& result);

}  // namespace bml
