#pragma once

#include <span>
#include <vector>

#include "bml/frame.hpp"
#include "bml/graph.hpp"

namespace bml {

// What a fit's coefficients leave of the response as it was before sweeping: y - X beta - rho Wy, split in two.
struct FittedParts {
  // For each absorbed effect, one a group. The first effect takes the overall level.
  std::vector<std::vector<double>> effects;
  std::vector<double> residuals;
};

// The coefficients end with rho if the model has a spatial lag. A swept frame must have kept what it had before.
FittedParts fitted_parts(const Frame& frame, const Graph& graph, std::span<const double> coefficients,
                         bool has_spatial_lag);

inline const std::vector<double>& unswept_response(const Frame& frame) {
  return frame.response_before_sweep.empty() ? frame.response : frame.response_before_sweep;
}

}  // namespace bml
