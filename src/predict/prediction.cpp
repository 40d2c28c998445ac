#include "predict/prediction.hpp"

#include <cmath>
#include <unordered_map>

#include "data/fitted_parts.hpp"
#include "interval/spec.hpp"
#include "model/kriging.hpp"

namespace bml {
namespace {

// For each row, about the share of its own error that the effects take: its weight over each group's, summed.
std::vector<double> effect_leverages(const Frame& frame) {
  const auto weight = [&](std::size_t row) { return frame.weights.empty() ? 1 : frame.weights[row]; };
  std::vector<double> leverages(frame.response.size());
  for (const std::vector<std::uint32_t>& groups : frame.absorbed_groups) {
    std::vector<double> totals(groups.size());
    for (std::size_t row = 0; row < groups.size(); ++row) totals[groups[row]] += weight(row);
    for (std::size_t row = 0; row < groups.size(); ++row)
      leverages[row] += (1 - leverages[row]) * weight(row) / totals[groups[row]];
  }
  return leverages;
}

void add_fitted_effects(const FitInput& input, const FittedParts& parts, const Table& table,
                        std::vector<double>& trends, std::vector<bool>& has_unseen_level) {
  for (std::size_t effect = 0; effect < parts.effects.size(); ++effect) {
    std::unordered_map<std::string_view, double> known;
    for (std::size_t group = 0; group < parts.effects[effect].size(); ++group)
      known.emplace(input.effect_levels[effect][group], parts.effects[effect][group]);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const auto found = known.find(group_name(table, input.formula.absorbed[effect], row));
      if (found == known.end()) has_unseen_level[row] = true;
      trends[row] += found == known.end() ? 0 : found->second;
    }
  }
}

}  // namespace

Predictions predict(const FittedData& fitted, std::span<const double> coefficients, const NewRows& rows) {
  const FitInput& input = fitted.input;
  const Dataset& dataset = rows.dataset();
  const Scope scope{.table = dataset.table, .key = formula_key, .lag = [&](const Expression& argument) {
                      return rows.lag(evaluate_numbers(argument, {fitted.dataset.table, formula_key, &input.graph}));
                    }};
  std::vector<bool> has_unseen_level(dataset.table.rows());
  auto next = coefficients.begin();
  std::vector<double> trends(dataset.table.rows(), input.frame.intercept ? *next++ : 0);
  const auto add = [&](const std::vector<double>& values) {
    for (std::size_t row = 0; row < trends.size(); ++row) trends[row] += *next * values[row];
    ++next;
  };
  for (const Predictor& predictor :
       predictors_for(input.formula, scope, reserved_names(input.options), input.levels, has_unseen_level))
    add(predictor.values);
  FittedParts parts = fitted_parts(input.frame, input.graph, coefficients, input.options.spatial_lag);
  if (input.options.spatial_lag) {
    const LagOfResponse lag = lag_of_response(input.frame, input.graph);
    for (std::size_t unit = 0; unit < lag.levels.size(); ++unit)
      parts.effects[lag.unit_effect][unit] += *next * lag.levels[unit];
    add(rows.lag(lag.values));
  }
  add_fitted_effects(input, parts, dataset.table, trends, has_unseen_level);

  // Under weights, what is kriged is the residual times the root of its weight, whose variance is the same in all rows.
  for (std::size_t row = 0; row < input.frame.weights.size(); ++row)
    parts.residuals[row] *= std::sqrt(input.frame.weights[row]);
  const std::vector<double> weights = weights_in(input.formula, scope);
  const Kriging kriging(rows.fitted_places(), std::move(parts.residuals), effect_leverages(input.frame),
                        input.options.inference.level);

  Predictions found{std::vector<Prediction>(dataset.rows_read), kriging.range(), kriging.nugget()};
  const auto place = [&](const Column& positions, std::size_t row) -> Prediction& {
    return found.rows[static_cast<std::size_t>(positions.numbers[row]) - 1];
  };
  const Column& dropped = dataset.ids.dropped;
  for (std::size_t row = 0; row < dropped.size(); ++row)
    place(dataset.positions.dropped, row) = {dropped.is_missing(row) ? "" : dropped.text(row), "missing_value"};
  parallel_chunks(trends.size(), 256, [&](Chunk chunk) {
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      Prediction& own = place(dataset.positions.kept, row);
      own = {dataset.ids.kept.text(row), has_unseen_level[row]       ? "unseen_level"
                                         : rows.lacks_neighbors(row) ? "no_neighbors"
                                                                     : "ok"};
      if (own.status != "ok") continue;
      const Kriging::Guess guess = kriging.at(rows.point(row), rows.group(row));
      const double scale = weights.empty() ? 1 : 1 / std::sqrt(weights[row]);
      own = {std::move(own.id),
             own.status,
             trends[row],
             trends[row] + scale * guess.value,
             trends[row] + scale * guess.lower,
             trends[row] + scale * guess.upper};
    }
  });
  return found;
}

}  // namespace bml
