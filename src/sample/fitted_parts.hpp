#pragma once

#include <optional>
#include <span>
#include <vector>

#include "absorb/absorber.hpp"
#include "bml/frame.hpp"
#include "bml/graph.hpp"
#include "bml/result.hpp"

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

// The coefficients end with rho if the model has a spatial lag. A swept frame must have kept what it had before. The
// effects are weighted means, or with `tuning` those that `tuned` gives their dummies at that c.
FittedParts fitted_parts(const Frame& frame, const Graph& graph, const Options& options,
                         std::span<const double> coefficients, std::optional<double> tuning);

// The c of a method of `tuned`.
inline std::optional<double> tuning_in(const MethodResult& method) {
  return method.method.estimator == Estimator::tuned ? std::optional(method.terms.back().estimate) : std::nullopt;
}

}  // namespace bml
