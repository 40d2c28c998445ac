#pragma once

#include "family/family.hpp"

// What the families with a discrete response share.
namespace bml {

// The features that such a family has and takes. The caller adds its parameters and its model.
FamilySpec discrete_family(const DiscreteMargin& margin);

// The whole family of a margin whose pairs have no likelihood. Its estimating equations are those of the Gaussian fit
// to the working rows, with their own `dispersion` and psi. The coefficients are changes in `index`, as in "the log
// odds".
FamilySpec estimating_family(const DiscreteMargin& margin, std::string_view index,
                             double (*draw)(double index, double quantile));

// Warns of dummies that have few rows with one of the outcomes, or with a count above 0.
void warn_of_rare_outcomes(const FamilyFit& fit, bool is_binary, std::vector<Warning>& warnings);

}  // namespace bml
