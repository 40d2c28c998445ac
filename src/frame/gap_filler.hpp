#pragma once

#include <span>
#include <vector>

#include "absorb/absorber.hpp"
#include "space/space.hpp"

namespace bml {

// Replaces a variable's missing values by what the rest of the map lets one expect, so that it can be lagged. What this
// misses has a mean of 0 given the covariates, and so adds noise to the lag but no bias (Wang and Lee 2013).
//
// The expectation is the regression on the covariates and the groups' effects over the rows that have a value, plus a
// fitted share of the mean residual among the row's neighbors. All vectors go by row, and the covariates are complete.
// There is at least one set of groups. If there were gaps, it returns the covariates' part of that regression.
std::vector<double> fill_gaps(std::vector<double>& values, std::span<const std::vector<double>> covariates,
                              const Absorber::Groups& groups, const Space& space);

}  // namespace bml
