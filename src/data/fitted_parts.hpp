#pragma once

#include <span>
#include <vector>

#include "bml/frame.hpp"
#include "bml/graph.hpp"

namespace bml {

// Wy is W `values`, plus under a panel's unit effects the level of each unit's neighbors. That is kept apart so that it
// does not change with which of them are present.
struct LagOfResponse {
  std::vector<double> values;
  // By group of the absorbed effect `unit_effect`; or empty.
  std::vector<double> levels{};
  std::size_t unit_effect = 0;
};
LagOfResponse lag_of_response(const Frame& frame, const Graph& graph);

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
