#include "frame/surroundings.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"
#include "formula/functions.hpp"
#include "frame/gap_filler.hpp"
#include "space/link_values.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

// In a panel the groups are its units and periods, which even a row that the file lacks has. Elsewhere they are the
// absorbed effects, in which rows without a label form a group.
Absorber::Groups groups_on_map(const Formula& formula, const Scope& scope, const Space& space) {
  if (const Panel* panel = space.panel.get(); panel != nullptr && panel->periods > 1)
    return {picked(panel->unit_of_slot, space.locations.unit_of_row),
            picked(panel->period_of_slot, space.locations.unit_of_row)};
  Absorber::Groups groups(std::max<std::size_t>(1, formula.absorbed.size()), std::vector<std::uint32_t>(space.size()));
  for (std::size_t effect = 0; effect < formula.absorbed.size(); ++effect) {
    for (const std::string& name : formula.absorbed[effect]) {
      const auto computed = std::ranges::find(formula.computed_labels, name, deparse);
      const bool is_column = computed == formula.computed_labels.end();
      refine_groups(groups[effect],
                    as_factor(is_column ? scope.table.labels(name) : evaluate(*computed, scope).column).codes);
    }
  }
  return groups;
}

// Adds the parts of a variable that hold no lag: itself, or what its lags and its basis are taken of.
void add_unlagged_parts(const Expression& expression, std::map<std::string, const Expression*>& parts) {
  if (has_several_columns(expression)) {
    for (const Expression* variable : variables_behind(expression)) add_unlagged_parts(*variable, parts);
    return;
  }
  std::vector<std::string> names;
  collect_names(expression, names);
  if (names.empty()) return;
  if (!has_lag(expression)) parts.emplace(deparse(expression), &expression);
  for (const Expression& part : has_lag(expression) ? std::span(expression.arguments) : std::span<const Expression>())
    add_unlagged_parts(part, parts);
}

// Gives a number as it is, and a factor with a few levels as its dummies.
std::vector<std::vector<double>> as_columns(const Column& given) {
  constexpr std::size_t most_levels = 20;
  const Column column = given.without_signs();
  if (!column.is_text()) return {column.numbers};
  const Column factor = as_factor(column);
  std::vector<std::vector<double>> dummies;
  for (std::uint32_t level = 1; level < factor.levels.size() && factor.levels.size() <= most_levels; ++level) {
    std::vector<double>& dummy = dummies.emplace_back();
    for (const std::uint32_t code : factor.codes)
      dummy.push_back(code == Column::missing_code ? missing : code == level ? 1 : 0);
  }
  return dummies;
}

void forget_beyond(std::vector<double>& values, std::array<double, 2> range) {
  std::ranges::replace_if(
      values, [&](double value) { return value < range[0] || value > range[1]; }, missing);
}

}  // namespace

void Surroundings::leave_out(const std::vector<std::size_t>& rows) {
  constexpr Row gone = ~Row{0};
  for (const std::size_t row : rows) fitted_rows[row] = gone;
  std::erase(fitted_rows, gone);
}

SurroundingValues::SurroundingValues(const Formula& formula, const Surroundings& surroundings, const Scope& fitted)
    : formula_(formula),
      surroundings_(surroundings),
      space_(Space::of(surroundings.graph)),
      fitted_(fitted),
      scope_{.table = surroundings.table,
             .key = formula_key,
             .remarks = &remarks_,
             .lag = [this](const Expression& argument) { return lag(argument); },
             .lessons = fitted.lessons},
      groups_(groups_on_map(formula, {.table = surroundings.table, .key = formula_key, .remarks = &remarks_}, space_)) {
}

// A value is plausible within three times the fitted rows' range of them.
std::array<double, 2> SurroundingValues::plausible_range(const std::vector<double>& values) const {
  const auto [least, most] = std::ranges::minmax(picked(values, surroundings_.fitted_rows));
  if (!(most > least)) return {-HUGE_VAL, HUGE_VAL};
  return {least - 3 * (most - least), most + 3 * (most - least)};
}

// A filter is often meant to remove errors, and one of those must not enter a lag unasked.
std::vector<double> SurroundingValues::checked_values(const Expression& expression) const {
  std::vector<double> values = evaluate_numbers(expression, scope_);
  const std::array<double, 2> range = plausible_range(values);
  for (std::size_t row = 0; row < values.size() && !surroundings_.are_vouched_for; ++row) {
    if (!std::isfinite(values[row]) || (values[row] >= range[0] && values[row] <= range[1])) continue;
    fail(
        R"({}: the fit leaves this row out, but it would enter its neighbors' lags with {} at {}, far from the fitted )"
        R"(rows' values. If such rows are errors, filter them out and set neighbors.filtered to "drop"; if they are )"
        R"(real, set it to "keep".)",
        surroundings_.table.where(row), deparse(expression), values[row]);
  }
  return values;
}

// The model's other exogenous variables help to fill a gap, if they are known in some of its rows.
std::vector<std::vector<double>> SurroundingValues::covariates_for(const std::vector<double>& values) const {
  std::map<std::string, const Expression*> parts;
  for (const auto& terms : {std::span(formula_.terms).first(formula_.terms.size() - formula_.endogenous_terms),
                            std::span(formula_.instruments)}) {
    for (const Interaction& term : terms) {
      for (const std::size_t variable : term) add_unlagged_parts(formula_.variables[variable], parts);
    }
  }
  // What the formula's functions learn must come from the fitted rows, and so is not kept here.
  Scope scope = scope_;
  scope.lessons = nullptr;
  std::vector<std::vector<double>> covariates;
  for (const auto& [text, part] : parts) {
    for (std::vector<double>& column : as_columns(evaluate(*part, scope).column)) {
      bool helps = false;
      for (std::size_t row = 0; row < values.size(); ++row)
        helps = helps || (!std::isfinite(values[row]) && std::isfinite(column[row]));
      if (!helps) continue;
      forget_beyond(column, plausible_range(column));
      fill_gaps(column, {}, groups_, space_);
      covariates.push_back(lag_by_row(space_, column));
      covariates.push_back(std::move(column));
    }
  }
  return covariates;
}

const std::vector<double>& SurroundingValues::lag(const Expression& argument) {
  const std::string text = deparse(argument);
  if (const auto known = lags_.find(text); known != lags_.end()) return known->second;
  return lags_[text] = lag_by_row(space_, filled(argument));
}

std::vector<double> SurroundingValues::filled(const Expression& expression) const {
  std::vector<double> values = checked_values(expression);
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    fill_gaps(values, covariates_for(values), groups_, space_);
  return values;
}

std::vector<double> SurroundingValues::fitted_lag(const Expression& argument) {
  // The fitted rows go first: they settle knots and centers, and an undefined value among them is an error.
  evaluate_numbers(argument, fitted_);
  return picked(lag(argument), surroundings_.fitted_rows);
}

WholeMap SurroundingValues::whole_map(std::vector<Predictor> predictors, std::vector<Predictor> instruments) const {
  WholeMap map{surroundings_.graph, surroundings_.fitted_rows, checked_values(formula_.response), std::move(predictors),
               std::move(instruments)};
  const bool has_gaps = !std::ranges::all_of(map.response, [](double value) { return std::isfinite(value); });
  std::vector<std::vector<double>> covariates;
  for (std::vector<Predictor>* list : {&map.predictors, &map.instruments}) {
    for (Predictor& variable : *list) {
      // These serve only for instruments, which are valid whatever stands in for a value.
      forget_beyond(variable.values, plausible_range(variable.values));
      fill_gaps(variable.values, {}, groups_, space_);
      if (variable.is_endogenous || !has_gaps) continue;
      covariates.push_back(variable.values);
      for (int power = 0; power < 2; ++power) covariates.push_back(lag_by_row(space_, covariates.back()));
    }
  }
  if (!has_gaps) return map;
  // With rho near 1 the predictors reach further than two steps. The powers 2, 4, 8 and 16 of W follow them there.
  std::vector<double> first_try = map.response;
  std::vector<double> trend = fill_gaps(first_try, covariates, groups_, space_);
  for (unsigned power = 1; power <= 16; ++power) {
    trend = lag_by_row(space_, trend);
    if (power > 1 && std::has_single_bit(power)) covariates.push_back(trend);
  }
  fill_gaps(map.response, covariates, groups_, space_);
  return map;
}

}  // namespace bml
