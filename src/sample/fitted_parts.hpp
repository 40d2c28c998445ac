#pragma once

#include <optional>
#include <span>
#include <vector>

#include "absorb/absorber.hpp"
#include "bml/frame.hpp"
#include "bml/result.hpp"

namespace bml {

// The spatial lag Wy is W times `values`, plus, in a panel with unit effects, the average level of each unit's
// neighbors. That level is kept apart so that it does not vary with which neighbors are observed in a period.
struct LagOfResponse {
  std::vector<double> values;
  // The neighbors' level for each group of the absorbed effect `unit_effect`. It is empty without unit effects.
  std::vector<double> levels{};
  std::size_t unit_effect = 0;
};
LagOfResponse lag_of_response(const Frame& frame, const Graph& graph);

// Splits y - X beta - rho Wy, in the variables before demeaning, into the absorbed effects and the residuals.
struct FittedParts {
  // Each absorbed effect has one estimate for each of its groups. The first effect includes the overall level.
  std::vector<std::vector<double>> effects;
  std::vector<double> residuals;
};

// The coefficients end with rho if the model has a spatial lag. A demeaned frame must also hold its original values.
// The effects are weighted means or, given `tuning`, the dummies' coefficients under `tuned` at that constant c.
FittedParts fitted_parts(const Frame& frame, const Graph& graph, const Options& options,
                         std::span<const double> coefficients, std::optional<double> tuning);

// Returns the tuning constant c if the method's estimator is `tuned`.
inline std::optional<double> tuning_in(const MethodResult& method) {
  return method.method.estimator == Estimator::tuned ? std::optional(method.terms.back().estimate) : std::nullopt;
}

}  // namespace bml
