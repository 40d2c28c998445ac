#include "data/fitted_parts.hpp"

#include "data/absorber.hpp"
#include "space/link_values.hpp"

namespace bml {

FittedParts fitted_parts(const Frame& frame, const Graph& graph, std::span<const double> coefficients,
                         bool has_spatial_lag) {
  FittedParts parts{.residuals = unswept_response(frame)};
  const auto subtract = [&](double slope, const std::vector<double>& values) {
    for (std::size_t row = 0; row < values.size(); ++row) parts.residuals[row] -= slope * values[row];
  };
  auto next = coefficients.begin();
  if (frame.intercept) subtract(*next++, std::vector<double>(graph.size(), 1));
  for (const Predictor& predictor : frame.predictors)
    subtract(*next++, frame.absorbed_groups.empty() ? predictor.values : predictor.values_before_sweep);
  if (has_spatial_lag) subtract(*next, lag_by_row(Space::of(graph), unswept_response(frame)));
  if (!frame.absorbed_groups.empty())
    parts.effects = Absorber(frame.absorbed_groups, frame.weights).take_effects(parts.residuals, "the residuals");
  return parts;
}

}  // namespace bml
