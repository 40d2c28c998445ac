#include "predict/prediction.hpp"

#include <cmath>
#include <unordered_map>

#include "family/family.hpp"
#include "method/methods.hpp"
#include "predict/kriging.hpp"
#include "sample/fitted_parts.hpp"

namespace bml {
namespace {

// Approximates each row's leverage from the fixed effects: its share of its group's weight, summed over the effects.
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

// Marks the rows that have no prediction, and calls fill(row, prediction) for the others.
template <class Fill>
std::vector<Prediction> each_prediction(const NewRows& rows, const std::vector<bool>& has_unseen_level, Fill fill) {
  const Dataset& dataset = rows.dataset();
  std::vector<Prediction> all(dataset.rows_read);
  const auto place = [&](const Column& positions, std::size_t row) -> Prediction& {
    return all[static_cast<std::size_t>(positions.numbers[row]) - 1];
  };
  const Column& dropped = dataset.ids.dropped;
  for (std::size_t row = 0; row < dropped.size(); ++row)
    place(dataset.positions.dropped, row) = {dropped.is_missing(row) ? "" : dropped.text(row), "missing_value"};
  parallel_chunks(dataset.table.rows(), 256, [&](Chunk chunk) {
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      Prediction& own = place(dataset.positions.kept, row);
      own = {dataset.ids.kept.text(row), has_unseen_level[row]       ? "unseen_level"
                                         : rows.lacks_neighbors(row) ? "no_neighbors"
                                                                     : "ok"};
      if (own.status == "ok") fill(row, own);
    }
  });
  return all;
}

// Returns x'Vx, the variance of a new row's x'beta when the coefficients have the covariance V.
double trend_variance(const std::vector<Predictor>& predictors, bool intercept, std::size_t row,
                      const std::vector<double>& covariance) {
  std::vector<double> x(intercept ? 1 : 0, 1);
  for (const Predictor& predictor : predictors) x.push_back(predictor.values[row]);
  double variance = 0;
  for (std::size_t a = 0; a < x.size(); ++a) {
    for (std::size_t b = 0; x[a] != 0 && b < x.size(); ++b)
      variance += x[b] == 0 ? 0 : x[a] * x[b] * covariance[a * x.size() + b];
  }
  return variance;
}

}  // namespace

Predictions predict(const FittedData& fitted, const FittedCoefficients& coefficients, const NewRows& rows) {
  const FitInput& input = fitted.input;
  const Dataset& dataset = rows.dataset();
  Lessons lessons = input.lessons;
  const auto lag_of = [&](const Expression& argument) { return rows.lag_of(argument); };
  const Scope scope{.table = dataset.table, .key = formula_key, .lag = lag_of, .lessons = &lessons};
  std::vector<bool> has_unseen_level(dataset.table.rows());
  auto next = coefficients.values.begin();
  std::vector<double> trends(dataset.table.rows(), input.frame.intercept ? *next++ : 0);
  const auto add = [&](const std::vector<double>& values) {
    for (std::size_t row = 0; row < trends.size(); ++row) trends[row] += *next * values[row];
    ++next;
  };
  const std::vector<Predictor> predictors =
      predictors_for(input.formula, scope, reserved_names(input.options), input.levels, has_unseen_level);
  for (const Predictor& predictor : predictors) add(predictor.values);
  if (const std::optional<DiscreteMargin>& margin = spec_of(input.options.family).discrete) {
    const std::vector<double> offset = offset_in(input.formula, scope);
    const auto fill = [&](std::size_t row, Prediction& own) {
      const double half_width =
          coefficients.critical_value *
          std::sqrt(trend_variance(predictors, input.frame.intercept, row, coefficients.covariance));
      own.trend = trends[row] + (offset.empty() ? 0 : offset[row]);
      own.value = margin->mean(own.trend).value;
      own.lower = margin->mean(own.trend - half_width).value;
      own.upper = margin->mean(own.trend + half_width).value;
    };
    return {each_prediction(rows, has_unseen_level, fill), 0, 0};
  }
  FittedParts parts = fitted_parts(input.frame, input.graph, input.options, coefficients.values, coefficients.tuning);
  if (input.options.spatial_lag) {
    const LagOfResponse lag = lag_of_response(input.frame, input.graph);
    for (std::size_t unit = 0; unit < lag.levels.size(); ++unit)
      parts.effects[lag.unit_effect][unit] += *next * lag.levels[unit];
    add(rows.lag(lag.values));
  }
  Table labels = dataset.table;
  add_computed_labels(input.formula, scope, labels);
  add_fitted_effects(input, parts, labels, trends, has_unseen_level);

  // Under weights, what is kriged is the residual times the root of its weight, whose variance is the same in all rows.
  for (std::size_t row = 0; row < input.frame.weights.size(); ++row)
    parts.residuals[row] *= std::sqrt(input.frame.weights[row]);
  const std::vector<double> weights = weights_in(input.formula, scope);
  const Kriging kriging(rows.fitted_places(), std::move(parts.residuals), effect_leverages(input.frame),
                        input.options.inference.level);

  const auto fill = [&](std::size_t row, Prediction& own) {
    const Kriging::Guess guess = kriging.at(rows.point(row), rows.group(row));
    const double scale = weights.empty() ? 1 : 1 / std::sqrt(weights[row]);
    own.trend = trends[row];
    own.value = own.trend + scale * guess.value;
    own.lower = own.trend + scale * guess.lower;
    own.upper = own.trend + scale * guess.upper;
  };
  return {each_prediction(rows, has_unseen_level, fill), kriging.range(), kriging.nugget()};
}

}  // namespace bml
