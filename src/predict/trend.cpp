#include "predict/trend.hpp"

#include <cmath>

#include "core/wording.hpp"
#include "family/family.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"
#include "likelihood/glm.hpp"
#include "math/statistics.hpp"
#include "method/methods.hpp"
#include "sample/fitted_parts.hpp"

namespace bml {
namespace {

// Gives the status to each row that is still fine, and fails the test.
template <class Fails>
void mark_rows(std::vector<RowStatus>& statuses, RowStatus status, Fails fails) {
  parallel_each(statuses.size(), [&](std::size_t row) {
    if (statuses[row] == RowStatus::ok && fails(row)) statuses[row] = status;
  });
}

void evaluate_model(const FittedData& fitted, NewRows& rows, bool with_weights, Trend& trend) {
  const Formula& formula = fitted.input.formula;
  const NewScope scope(fitted, rows.table, trend.links);
  if (trend.links)
    mark_rows(rows.statuses, RowStatus::no_neighbors,
              [&](std::size_t row) { return trend.links->lacks_neighbors(row); });
  Formula used = formula;
  used.response = {};
  used.instruments.clear();
  if (!with_weights) used.weights.reset();
  for (const Expression& term : used.lenient_variables()) {
    const Column values = evaluate(term, *scope).column;
    mark_rows(rows.statuses, RowStatus::missing_value, [&](std::size_t row) { return values.is_missing(row); });
  }
  std::vector<bool> has_unseen_level(rows.size());
  trend.predictors =
      predictors_for(formula, *scope, reserved_names(fitted.input.options), fitted.input.levels, has_unseen_level);
  mark_rows(rows.statuses, RowStatus::unseen_level, [&](std::size_t row) -> bool { return has_unseen_level[row]; });
  trend.offset = offset_in(formula, *scope);
  if (used.weights) trend.weights = evaluate_numbers(*used.weights, *scope);
  mark_rows(rows.statuses, RowStatus::invalid_value, [&](std::size_t row) {
    double sum = trend.offset.empty() ? 0 : trend.offset[row];
    for (const Predictor& predictor : trend.predictors.columns) sum += predictor.values[row];
    return !std::isfinite(sum + (trend.weights.empty() ? 0 : std::log(trend.weights[row])));
  });
  add_computed_labels(formula, *scope, rows.table);
  for (const Expression& label : formula.computed_labels) {
    const Column& labels = rows.table.labels(deparse(label));
    mark_rows(rows.statuses, RowStatus::invalid_value, [&](std::size_t row) { return labels.is_missing(row); });
  }
}

void take_working_regression(const DiscreteMargin& margin, const Frame& frame, const std::vector<double>& coefficients,
                             Trend& trend) {
  const std::vector<double> indices =
      indices_of(frame, frame.response.size(), Eigen::Map<const Vector>(coefficients.data(), std::ssize(coefficients)));
  for (std::size_t row = 0; row < indices.size(); ++row) {
    const WorkingRow working = working_row_within(margin, frame.response[row], indices[row]);
    trend.residuals.push_back(working.residual / working.multiplier);
    trend.fitted_weights.push_back(working.multiplier * working.multiplier);
  }
}

void match_effects(const FittedData& fitted, NewRows& rows, Trend& trend) {
  trend.fitted_groups = fitted.input.frame.absorbed_groups;
  Absorber::Groups groups;
  for (const std::vector<std::uint32_t>& known : trend.fitted_groups)
    groups.push_back(
        matched_by_labels(fitted.dataset.table, rows.table, fitted.input.formula.absorbed[groups.size()], known));
  if (groups.empty()) {
    trend.fitted_groups.emplace_back(fitted.dataset.table.rows());
    groups.emplace_back(rows.size());
  }
  trend.effects = std::make_unique<NewEffects>(trend.fitted_groups, trend.fitted_weights, groups, rows.statuses);
}

// Takes out the columns that the fit dropped as aliased. A new row has no prediction unless they are aliased there too.
void drop_aliased_columns(const FitInput& input, NewRows& rows, Trend& trend) {
  std::vector<Predictor>& columns = trend.predictors.columns;
  const auto unswept = [](const Predictor& one) -> const std::vector<double>& {
    return one.values_before_sweep.empty() ? one.values : one.values_before_sweep;
  };
  for (const DroppedPredictor& dropped : input.dropped) {
    const auto column = std::ranges::find(columns, dropped.predictor.name, &Predictor::name);
    std::vector<double> fitted_rest = unswept(dropped.predictor);
    std::vector<double> new_rest = column->values;
    const auto [least, most] = std::ranges::minmax(fitted_rest);
    const double tolerance = 1e-6 * (most - least) + 1e-10 * std::abs(most);
    for (const auto& [name, weight] : dropped.sources) {
      const auto less_source = [times = weight](double rest, double source) { return rest - times * source; };
      std::ranges::transform(fitted_rest, unswept(*std::ranges::find(input.frame.predictors, name, &Predictor::name)),
                             fitted_rest.begin(), less_source);
      std::ranges::transform(new_rest, std::ranges::find(columns, name, &Predictor::name)->values, new_rest.begin(),
                             less_source);
    }
    const std::vector<double> explained = trend.effects->carry(fitted_rest);
    mark_rows(rows.statuses, RowStatus::unidentified,
              [&](std::size_t row) { return std::abs(new_rest[row] - explained[row]) > tolerance; });
    trend.predictors.is_lagged.erase(trend.predictors.is_lagged.begin() + (column - columns.begin()));
    columns.erase(column);
  }
}

}  // namespace

Trend trend_of(const FittedData& fitted, const FittedCoefficients& coefficients, NewRows& rows, bool with_weights) {
  const FitInput& input = fitted.input;
  const Frame& frame = input.frame;
  Trend trend;
  if (fitted.has_lags()) trend.links.emplace(fitted, rows);
  evaluate_model(fitted, rows, with_weights, trend);

  FittedParts parts;
  if (const std::optional<DiscreteMargin>& margin = spec_of(input.options.family).discrete) {
    take_working_regression(*margin, frame, coefficients.values, trend);
  } else {
    parts = fitted_parts(frame, input.graph, input.options, coefficients.values, coefficients.tuning);
    trend.residuals = std::move(parts.residuals);
    trend.fitted_weights = frame.weights;
  }
  if (!trend.fitted_weights.empty()) trend.mean_weight = mean(trend.fitted_weights);
  for (double& weight : trend.fitted_weights) weight /= trend.mean_weight;
  match_effects(fitted, rows, trend);
  drop_aliased_columns(input, rows, trend);

  auto next = coefficients.values.begin();
  trend.values.assign(rows.size(), frame.intercept ? *next++ : 0);
  const auto add = [&](double slope, const std::vector<double>& values) {
    for (std::size_t row = 0; row < values.size(); ++row) trend.values[row] += slope * values[row];
  };
  for (const Predictor& predictor : trend.predictors.columns) add(*next++, predictor.values);
  add(1, trend.offset);
  if (input.options.spatial_lag) {
    const LagOfResponse lag = lag_of_response(frame, input.graph);
    for (std::size_t unit = 0; unit < lag.levels.size(); ++unit)
      parts.effects[lag.unit_effect][unit] += *next * lag.levels[unit];
    add(*next, trend.links.value().lag(lag.values));
  }
  if (frame.absorbed_groups.empty()) return trend;
  std::vector<double> sums = sums_of_effects(frame.absorbed_groups, parts.effects);
  trend.spreads = trend.effects->spreads(sums);
  add(1, trend.effects->carry(sums));
  return trend;
}

std::vector<Warning> range_warnings(const FittedData& fitted, const NewRows& rows, const Trend& trend) {
  std::vector<Warning> warnings;
  Lessons lessons = fitted.input.lessons;
  const Scope known{
      .table = fitted.dataset.table, .key = formula_key, .graph = &fitted.input.graph, .lessons = &lessons};
  const NewScope fresh(fitted, rows.table, trend.links);
  const Formula& formula = fitted.input.formula;
  std::set<std::size_t> in_terms;
  for (const Interaction& term : formula.terms) in_terms.insert(term.begin(), term.end());
  for (const std::size_t place : in_terms) {
    const Expression& variable = formula.variables[place];
    if (!is_basis(variable)) continue;
    const auto range = std::ranges::minmax(evaluate_numbers(subject_of(variable), known));
    const std::vector<double> values = evaluate_numbers(subject_of(variable), *fresh);
    const std::size_t outside = parallel_count(values.size(), [&](std::size_t row) {
      return is_predicted(rows.statuses[row]) && (values[row] < range.min || values[row] > range.max);
    });
    if (outside == 0) continue;
    warnings.push_back(
        {"extrapolated_curve", fmt::format("{} was fitted from {:.4g} to {:.4g}, and is extended beyond that for {}. "
                                           "Do not rely on their predictions.",
                                           deparse(variable), range.min, range.max, counted(outside, "new row"))});
  }
  return warnings;
}

}  // namespace bml
