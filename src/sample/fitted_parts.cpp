#include "sample/fitted_parts.hpp"

#include "absorb/panel_effects.hpp"
#include "frame/lag_map.hpp"
#include "plan/plan.hpp"
#include "sample/pair_absorber.hpp"
#include "space/link_values.hpp"

namespace bml {

LagOfResponse lag_of_response(const Frame& frame, const Graph& graph) {
  const Space& rows = Space::of(graph);
  if (frame.map) return {frame.map->response};
  LagOfResponse lag{unswept_response(frame)};
  const auto effect = unit_effect_in(frame, rows);
  if (!effect) return lag;
  lag.unit_effect = *effect;
  const std::vector<std::uint32_t>& units = frame.absorbed_groups[*effect];
  std::vector<double> swept = lag.values;
  const std::vector<double> levels = picked(panel_effects(frame, rows)->take_effects(swept, "the response")[0], units);
  for (std::size_t row = 0; row < levels.size(); ++row) lag.values[row] -= levels[row];
  std::vector<double> next_door = lag_by_row(rows, levels);
  lag.levels = Absorber({units}, frame.weights).take_effects(next_door, "the response")[0];
  return lag;
}

FittedParts fitted_parts(const Frame& frame, const Graph& graph, const Options& options,
                         std::span<const double> coefficients, std::optional<double> tuning) {
  FittedParts parts{.residuals = unswept_response(frame)};
  const auto subtract = [&](double slope, const std::vector<double>& values) {
    for (std::size_t row = 0; row < values.size(); ++row) parts.residuals[row] -= slope * values[row];
  };
  auto next = coefficients.begin();
  if (frame.intercept) subtract(*next++, std::vector<double>(graph.size(), 1));
  for (const Predictor& predictor : frame.predictors)
    subtract(*next++, frame.absorbed_groups.empty() ? predictor.values : predictor.values_before_sweep);
  if (options.spatial_lag) {
    const LagOfResponse lag = lag_of_response(frame, graph);
    const LagMap map(frame, Space::of(graph));
    subtract(*next, map.fitted(lag_by_row(map.space(), lag.values)));
    if (!lag.levels.empty()) subtract(*next, picked(lag.levels, frame.absorbed_groups[lag.unit_effect]));
  }
  if (frame.absorbed_groups.empty()) return parts;
  const Absorber absorber(frame);
  if (!tuning) {
    parts.effects = absorber.take_effects(parts.residuals, "the residuals");
    return parts;
  }
  std::vector<double> explained = parts.residuals;
  absorber.remove_effects(parts.residuals, "the residuals");
  const Plan plan(graph, options, coefficients.size());
  const EffectGroups groups(frame, plan.rows().locations);
  PairAbsorber(groups, plan.row_edges()).sweep(parts.residuals, plan.rows().locations, *tuning);
  for (std::size_t row = 0; row < explained.size(); ++row) explained[row] -= parts.residuals[row];
  parts.effects = absorber.take_effects(explained, "the residuals");
  return parts;
}

}  // namespace bml
