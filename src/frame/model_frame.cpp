#include "frame/model_frame.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"
#include "formula/functions.hpp"
#include "frame/drivers.hpp"
#include "frame/variations.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

std::string term_name(const Expression& expression, std::span<const std::string> reserved) {
  std::string name = deparse(expression);
  return std::find(reserved.begin(), reserved.end(), name) == reserved.end() ? name : "`" + name + "`";
}

ModelVariable model_variable(const Expression& expression, std::string name, const Scope& scope, bool is_absorbed) {
  if (has_several_columns(expression) || expression.is_call("lag", 1))
    return numeric_variable(std::move(name), expression, scope);
  Variable variable = evaluate(expression, scope);
  if (!variable.column.level_numbers.empty()) variable = {Variable::Type::numeric, variable.column.without_signs()};
  ModelVariable result{std::move(name), std::move(variable.column), &expression};
  if (variable.type == Variable::Type::numeric || variable.type == Variable::Type::date) return result;
  if (!result.column.number_fault.empty()) {
    fail("{} If these are categories, write factor({}).", result.column.number_fault, deparse(expression));
  }
  result.column = as_factor(result.column);
  const std::size_t levels = result.column.levels.size();
  if (const auto lost = std::ranges::find(result.column.codes, Column::missing_code); lost != result.column.codes.end())
    fail("{}: {} has no level there. Drop the row with data.filter, or change the formula.",
         scope.table.where(lost - result.column.codes.begin()), result.name);
  if (levels < 2)
    fail("{}: {} has only one value in the rows used. Drop the term.", formula_key, in_quotes(result.name));
  if (variable.type == Variable::Type::logical) result.column.levels = {"FALSE", "TRUE"};
  if (variable.type == Variable::Type::text && levels > limits::text_levels) {
    const std::string found = fmt::format("{}: {} is text with {} different values in {}", formula_key,
                                          in_quotes(result.name), grouped(levels), counted(scope.table.rows(), "row"));
    if (2 * levels > scope.table.rows()) fail("{}, so it looks like an id. Drop the term.", found);
    if (is_absorbed) fail("{}, and is absorbed already. Drop the term.", found);
    fail("{0}. Absorb them, as in \"y ~ x | {1}\", or write factor({1}) to estimate each one.", found,
         deparse(expression));
  }
  return result;
}

// R's rule: a factor takes contrasts if the term without it lies within an earlier term, and dummies otherwise.
bool takes_contrasts(const std::vector<Interaction>& terms, std::size_t term, std::size_t variable) {
  Interaction rest = terms[term];
  std::erase(rest, variable);
  return rest.empty() || std::any_of(terms.begin(), terms.begin() + term, [&](const Interaction& earlier) {
           return std::includes(earlier.begin(), earlier.end(), rest.begin(), rest.end());
         });
}

std::vector<BaseLevel> base_levels_of(const Terms& terms) {
  std::vector<BaseLevel> bases;
  std::set<const ModelVariable*> seen;
  for (const std::vector<Ingredient>& term : terms) {
    for (const auto& [variable, first_level] : term) {
      if (first_level == 1 && seen.insert(variable).second)
        bases.push_back({variable->name, variable->column.levels[0]});
    }
  }
  return bases;
}

// Evaluates each polynomial or spline that is a term by itself on a grid over the range of its argument.
std::vector<BasisCurve> curves_of(const Terms& terms, const Scope& scope) {
  constexpr int steps = 80;
  std::vector<BasisCurve> curves;
  for (const std::vector<Ingredient>& term : terms) {
    const ModelVariable& variable = *term[0].variable;
    if (term.size() > 1 || variable.basis.size() < 2 || !is_basis(*variable.expression)) continue;
    const Expression& argument = subject_of(*variable.expression);
    const auto [least, most] = std::ranges::minmax(evaluate_numbers(argument, scope));
    BasisCurve& curve = curves.emplace_back(BasisCurve{variable.name, deparse(argument)});
    for (int step = 0; step <= steps; ++step) curve.places.push_back(std::lerp(least, most, 1.0 * step / steps));
    curve.columns = basis_columns(*variable.expression, curve.places, scope);
    for (std::size_t column = 0; column < curve.columns.size(); ++column) {
      const double center = mean(variable.basis[column]);
      for (double& value : curve.columns[column]) value -= center;
    }
  }
  return curves;
}

std::vector<std::pair<std::string, Indicators>> event_studies_in(const Terms& terms) {
  std::vector<std::pair<std::string, Indicators>> found;
  for (const std::vector<Ingredient>& term : terms) {
    const ModelVariable& variable = *term[0].variable;
    if (term.size() == 1 && variable.indicators) found.emplace_back(variable.name, *variable.indicators);
  }
  return found;
}

// Interactions often have empty or redundant cells, and absorbed effects often explain their margins. So a term may
// lose columns if it is an interaction or i(), or a variable that is in one.
void mark_droppable(const Terms& terms, std::vector<Predictor>& predictors) {
  std::vector<const Expression*> crossed;
  for (const std::vector<Ingredient>& term : terms) {
    for (const Ingredient& ingredient : term) {
      const Expression& own = *ingredient.variable->expression;
      if (term.size() > 1 || is_indicators(own)) crossed.push_back(&own);
      if (is_indicators(own)) std::ranges::copy(indicated_variables(own), std::back_inserter(crossed));
    }
  }
  auto next = predictors.begin();
  for (const std::vector<Ingredient>& term : terms) {
    const bool is_crossed = std::ranges::any_of(
        crossed, [&](const Expression* one) { return are_same(*one, *term[0].variable->expression); });
    for (const auto end = next + static_cast<std::ptrdiff_t>(term_width(term)); next != end; ++next)
      next->may_be_dropped = is_crossed && !next->is_endogenous;
  }
}

// Checks that the predictors are finite. Incomplete rows were dropped earlier, except where only the graph shows it.
void require_values(const Frame& frame, const Table& table) {
  parallel_for(frame.predictors.size(), [&](std::size_t column) {
    const Predictor& predictor = frame.predictors[column];
    const auto bad = std::ranges::find_if_not(predictor.values, [](double value) { return std::isfinite(value); });
    if (bad != predictor.values.end())
      fail("{}: {} has no finite value there. Drop the row with data.filter, or change the formula.",
           table.where(bad - predictor.values.begin()), predictor.name);
  });
}

void require_distinct_names(const std::vector<Predictor>& predictors, std::span<const std::string> reserved) {
  std::set<std::string_view> names(reserved.begin(), reserved.end());
  for (const Predictor& predictor : predictors) {
    if (!names.insert(predictor.name).second) {
      fail("{}: two terms would be named {}. Wrap the factor in factor(...), or rename a column.", formula_key,
           in_quotes(predictor.name));
    }
  }
}

// Makes the columns of terms, computing each variable once.
class TermBuilder {
 public:
  using MakeVariable = std::function<ModelVariable(const Expression&)>;

  TermBuilder(const Formula& formula, std::size_t rows, MakeVariable make)
      : formula_(formula), rows_(rows), make_(std::move(make)) {}

  Terms ingredients_of(const std::vector<Interaction>& terms) {
    Terms ingredients(terms.size());
    // Without an intercept, the first factor stands in for it.
    bool has_constant = formula_.intercept;
    for (std::size_t term = 0; term < terms.size(); ++term) {
      for (const std::size_t position : terms[term]) {
        if (!variables_.contains(position)) variables_[position] = make_(formula_.variables[position]);
        Ingredient& ingredient = ingredients[term].emplace_back(Ingredient{&variables_[position], 0});
        if (ingredient.is_factor() && std::exchange(has_constant, true) && takes_contrasts(terms, term, position))
          ingredient.first_level = 1;
      }
    }
    return ingredients;
  }

  // Builds the terms' columns. The last `endogenous` terms are marked as endogenous.
  std::vector<Predictor> columns_of(std::span<const std::vector<Ingredient>> terms, std::size_t endogenous = 0) const {
    std::vector<std::pair<std::size_t, std::size_t>> columns;
    for (std::size_t term = 0; term < terms.size(); ++term) {
      const double width = term_width(terms[term]);
      if (const double total = width + static_cast<double>(columns.size()); total > limits::model_columns) {
        fail("{} gives at least {} columns, and the limit is {}. Absorb large factors, as in \"y ~ x | postcode\".",
             formula_key, total, grouped(limits::model_columns));
      }
      for (std::size_t index = 0; static_cast<double>(index) < width; ++index) columns.emplace_back(term, index);
    }
    require_memory(24.0 * static_cast<double>(columns.size() * rows_),
                   fmt::format("a model of {} on {}", counted(columns.size(), "column"), counted(rows_, "row")),
                   "Absorb large factors, as in \"y ~ x | postcode\".");
    std::vector<Predictor> predictors(columns.size());
    parallel_for(columns.size(), [&](std::size_t column) {
      const auto [term, index] = columns[column];
      predictors[column] = term_column(terms[term], index, rows_);
      predictors[column].is_endogenous = term + endogenous >= terms.size();
    });
    return predictors;
  }

  // Instruments take contrasts as if they followed the exogenous terms.
  std::vector<Predictor> instruments() {
    std::vector<Interaction> exogenous(formula_.terms.begin(), formula_.terms.end() - formula_.endogenous_terms);
    exogenous.insert(exogenous.end(), formula_.instruments.begin(), formula_.instruments.end());
    const Terms terms = ingredients_of(exogenous);
    return columns_of(std::span(terms).last(formula_.instruments.size()));
  }

  VariableLevels levels() const {
    VariableLevels all;
    for (const auto& [position, variable] : variables_) all[variable.name] = variable.column.levels;
    return all;
  }

 private:
  const Formula& formula_;
  std::size_t rows_;
  MakeVariable make_;
  std::map<std::size_t, ModelVariable> variables_;
};

// Builds the columns of other rows than the fitted ones. All arguments must outlive it.
TermBuilder builder_with_levels(const Formula& formula, const Scope& scope, std::span<const std::string> reserved_names,
                                const VariableLevels& levels, std::vector<bool>& has_unseen_level) {
  return {formula, scope.table.rows(), [&, reserved_names](const Expression& variable) -> ModelVariable {
            const std::string name = term_name(variable, reserved_names);
            if (!levels.at(name).empty())
              return {name, with_levels(evaluate(variable, scope), levels.at(name), has_unseen_level)};
            if (is_indicators(variable))
              with_levels(factor_of(evaluate(*indicated_variables(variable)[0], scope)),
                          scope.lessons->at(variable.origin).texts, has_unseen_level);
            return numeric_variable(name, variable, scope);
          }};
}

WholeMap whole_map_of(const Formula& formula, const SurroundingValues& around,
                      std::span<const std::string> reserved_names, const VariableLevels& levels) {
  std::vector<bool> has_unseen_level(around.scope().table.rows());
  TermBuilder builder = builder_with_levels(formula, around.scope(), reserved_names, levels, has_unseen_level);
  std::vector<Predictor> predictors =
      builder.columns_of(builder.ingredients_of(formula.terms), formula.endogenous_terms);
  std::vector<Predictor> instruments = builder.instruments();
  // The dummies of a row with an unknown level are not known to be 0.
  for (std::vector<Predictor>* list : {&predictors, &instruments}) {
    for (Predictor& variable : *list) {
      for (std::size_t row = 0; row < has_unseen_level.size() && !variable.group.empty(); ++row) {
        if (has_unseen_level[row]) variable.values[row] = missing;
      }
    }
  }
  return around.whole_map(std::move(predictors), std::move(instruments));
}

}  // namespace

ModelFrame build_frame(const Formula& formula, const Table& table, const Graph& graph,
                       std::span<const std::string> reserved_names, const ResponseRule* rule, Lessons lessons,
                       LagSettings lags) {
  Scope scope{.table = table, .key = formula_key, .graph = &graph, .lessons = &lessons};
  std::optional<SurroundingValues> around;
  if (lags.surroundings != nullptr) {
    around.emplace(formula, *lags.surroundings, scope);
    scope.lag = [&](const Expression& argument) { return around->fitted_lag(argument); };
  }
  ResponseValues response = response_of(formula.response, scope, rule);
  Frame frame{.response = std::move(response.values), .intercept = formula.intercept};
  TermBuilder builder(formula, table.rows(), [&](const Expression& variable) {
    return model_variable(variable, term_name(variable, reserved_names), scope, formula.absorbs(variable.word));
  });
  const Terms terms = builder.ingredients_of(formula.terms);
  frame.predictors = builder.columns_of(terms, formula.endogenous_terms);
  require_distinct_names(frame.predictors, reserved_names);
  require_values(frame, table);
  frame.instruments = builder.instruments();
  frame.weights = weights_in(formula, scope);
  frame.offset = offset_in(formula, scope);
  if (around) {
    frame.map = lags.lags_response ? whole_map_of(formula, *around, reserved_names, builder.levels())
                                   : WholeMap{lags.surroundings->graph, lags.surroundings->fitted_rows};
  }
  if (rule != nullptr) {
    frame.variations = variations_through(terms, formula.offsets, scope);
  } else if (lags.lags_response || has_lag_terms(formula)) {
    frame.spillovers = spillovers_through(terms, scope, LagMap(frame, Space::of(graph)), lags.lags_response);
  } else {
    // The impacts and marginal effects above need every column.
    mark_droppable(terms, frame.predictors);
  }
  for (const std::string& name : formula.clusters) frame.clusterings.push_back({name, label_codes(table, name)});
  if (formula.border) frame.regions = label_codes(table, *formula.border);
  std::vector<BasisCurve> curves = curves_of(terms, scope);
  return {std::move(frame),   base_levels_of(terms), builder.levels(),       std::move(response.levels),
          std::move(lessons), std::move(curves),     event_studies_in(terms)};
}

NewPredictors predictors_for(const Formula& formula, const Scope& scope, std::span<const std::string> reserved_names,
                             const VariableLevels& levels, std::vector<bool>& has_unseen_level) {
  TermBuilder builder = builder_with_levels(formula, scope, reserved_names, levels, has_unseen_level);
  const Terms terms = builder.ingredients_of(formula.terms);
  NewPredictors predictors{builder.columns_of(terms), {}};
  for (std::size_t term = 0; term < terms.size(); ++term) {
    const auto is_lagged = [&](std::size_t place) { return has_lag(formula.variables[place]); };
    predictors.is_lagged.insert(predictors.is_lagged.end(), static_cast<std::size_t>(term_width(terms[term])),
                                std::ranges::any_of(formula.terms[term], is_lagged));
  }
  return predictors;
}

std::vector<double> weights_in(const Formula& formula, const Scope& scope) {
  if (!formula.weights) return {};
  std::vector<double> weights =
      evaluate_numbers(*formula.weights, {scope.table, weights_key, scope.graph, nullptr, scope.lag, scope.lessons});
  const auto bad = std::find_if(weights.begin(), weights.end(), [](double weight) { return !(weight > 0); });
  if (bad != weights.end()) {
    fail("{}: {} is {} there. A weight must be above 0; leave such rows out with data.filter.",
         scope.table.where(bad - weights.begin()), weights_key, *bad);
  }
  return weights;
}

std::vector<double> offset_in(const Formula& formula, const Scope& scope) {
  std::vector<double> sum(formula.offsets.empty() ? 0 : scope.table.rows());
  for (const Expression& offset : formula.offsets)
    std::ranges::transform(sum, evaluate_numbers(offset, scope), sum.begin(), std::plus());
  return sum;
}

void add_computed_labels(const Formula& formula, const Scope& scope, Table& table) {
  for (const Expression& label : formula.computed_labels)
    table.entries.push_back({deparse(label), true, factor_of(evaluate(label, scope)).column});
}

}  // namespace bml
