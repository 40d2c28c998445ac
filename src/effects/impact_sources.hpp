#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "bml/frame.hpp"
#include "bml/options.hpp"

// Names a model's coefficients and finds the variables with direct and indirect impacts. This header needs no Eigen.
namespace bml {

// Lists the coefficients in the order of estimation: any intercept, the predictors, and rho under a spatial lag.
// A border design has no intercept.
std::vector<std::string> coefficient_names(const Frame& frame, const Options& options);

// Lists what has impacts, in the order of the predictors: the frame's own spillovers, and each other predictor together
// with any that is named as its lag. Without a spatial lag, only those that enter a lag are listed. A discrete family
// has none. `linked_share` is the share of the rows that have neighbors.
std::vector<Spillover> spillovers_of(const Frame& frame, const Options& options, double linked_share = 1);

}  // namespace bml
