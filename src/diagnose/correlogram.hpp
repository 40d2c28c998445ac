#pragma once

#include <span>
#include <vector>

#include "bml/result.hpp"
#include "space/space.hpp"

// The correlation of residuals, given by row, among a fixed sample of couples that does not depend on their values.
namespace bml {

// For couples 1 to 6 graph steps apart.
std::vector<CorrelationBin> correlation_by_steps(const Space& space, std::span<const double> residuals);

// For distance 0, and then in bins that widen by the root of 2. Empty without coordinates.
std::vector<CorrelationBin> correlation_by_distance(const Space& space, std::span<const double> residuals);

}  // namespace bml
