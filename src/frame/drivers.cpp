#include "frame/drivers.hpp"

#include <algorithm>

#include "absorb/absorber.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"

namespace bml {
namespace {

const Expression& bare(const Expression& expression) {
  const Expression* inner = &expression;
  while (inner->is_call("I", 1) || inner->is_call("(", 1)) inner = &inner->arguments.front();
  return *inner;
}

bool calls_one_of(const Expression& expression, std::initializer_list<std::string_view> functions) {
  return std::ranges::any_of(functions, [&](std::string_view function) { return expression.is_call(function); });
}

bool makes_factor(const Expression& expression) { return calls_one_of(expression, {"factor", "as.factor", "relevel"}); }

// What such a call gives cannot be set by changing its argument a little, nor from one level to another.
bool is_opaque(const Expression& expression) {
  return is_time_lag(expression) ||
         calls_one_of(expression, {"is.na", "year", "quarter", "month", "as.Date", "quantile"});
}

// Whether it stays as it is under a small change in its arguments.
bool is_stepwise(const Expression& expression) {
  return makes_factor(expression) || calls_one_of(expression, {"!", "%in%", "==", "!=", "<", "<=", ">", ">=", "&", "|",
                                                               "%/%", "floor", "ceiling", "round", "cut"});
}

void add_categorical_parts(const Expression& expression, const Table& table, std::vector<const Expression*>& found) {
  if (is_opaque(expression)) return;
  if (expression.kind == Expression::Kind::name) {
    const Column& column = table.values(expression.word);
    if (column.is_text() ? column.level_numbers.empty() : ones_of_dummy(column.numbers).has_value())
      found.push_back(&expression);
  }
  if (makes_factor(expression) && !makes_factor(bare(subject_of(expression)))) found.push_back(&subject_of(expression));
  if (is_indicators(expression)) found.push_back(indicated_variables(expression)[0]);
  for (const Expression& part : expression.arguments) add_categorical_parts(part, table, found);
}

std::vector<Row> first_row_of_levels(const Column& factor) {
  std::vector<Row> rows(factor.levels.size());
  for (Row row = factor.size(); row-- > 0;) {
    if (!factor.is_missing(row)) rows[factor.codes[row]] = row;
  }
  return rows;
}

}  // namespace

bool are_same(const Expression& first, const Expression& second) {
  const Expression& a = bare(first);
  const Expression& b = bare(second);
  return a.kind == b.kind && a.word == b.word && a.number == b.number &&
         std::ranges::equal(a.arguments, b.arguments, [](const Expression& one, const Expression& other) {
           return one.label == other.label && are_same(one, other);
         });
}

std::span<const Expression> expressions_of(const ModelVariable& variable) {
  return variable.lagged_dummies.empty() ? std::span(variable.expression, 1) : std::span(variable.lagged_dummies);
}

Drivers::Drivers(const Terms& terms, const Scope& scope, bool passes_lags)
    : terms_(terms), scope_(scope), passes_lags_(passes_lags) {
  for (const std::vector<Ingredient>& term : terms) {
    for (const Ingredient& ingredient : term) {
      if (std::ranges::count(variables_, ingredient.variable) == 0) variables_.push_back(ingredient.variable);
    }
  }
  for (const ModelVariable* variable : variables_)
    add_categorical_parts(*variable->expression, scope.table, categorical_);
}

bool Drivers::is_categorical(const Expression& expression) const {
  return std::ranges::any_of(categorical_, [&](const Expression* known) { return are_same(*known, expression); });
}

bool Drivers::holds_categorical(const Expression& expression) const {
  if (is_categorical(expression)) return true;
  if (is_opaque(expression) || (expression.is_call("lag") && !passes_lags_)) return false;
  return std::ranges::any_of(expression.arguments, [&](const Expression& part) { return holds_categorical(part); });
}

// Within a stepwise call or the test of ifelse(), only a change of level counts.
template <class Node, class Visit>
void Drivers::walk(Node& node, Visit visit, bool is_smooth) const {
  if (!is_smooth && !holds_categorical(node)) return;
  const bool is_atom = is_categorical(node) || node.kind == Expression::Kind::name || is_opaque(node) ||
                       (node.is_call("lag") && !passes_lags_) || (is_stepwise(node) && !holds_categorical(node));
  if (!visit(node, is_atom) || is_atom) return;
  for (std::size_t place = 0; place < node.arguments.size(); ++place) {
    const bool is_test = node.is_call("ifelse") && place == 0;
    if (!node.arguments[place].is_call("quantile"))
      walk(node.arguments[place], visit, is_smooth && !is_stepwise(node) && !is_test);
  }
}

std::size_t Drivers::copies_in(const Expression& expression, const Expression& target) const {
  std::size_t copies = 0;
  walk(expression, [&](const Expression& node, bool /*is_atom*/) {
    const bool is_copy = are_same(node, target);
    copies += is_copy ? 1 : 0;
    return !is_copy;
  });
  return copies;
}

std::size_t Drivers::copies_in_model(const Expression& target) const {
  std::size_t copies = 0;
  for (const ModelVariable* variable : variables_) {
    for (const Expression& expression : expressions_of(*variable)) copies += copies_in(expression, target);
  }
  return copies;
}

bool Drivers::replace(Expression& expression, const Expression& target) const {
  bool is_found = false;
  walk(expression, [&](Expression& node, bool /*is_atom*/) {
    if (!are_same(node, target)) return !node.is_call("lag");
    node = {.kind = Expression::Kind::call, .word = std::string(stand_in), .label = node.label};
    is_found = true;
    return false;
  });
  return is_found;
}

std::vector<const Expression*> Drivers::lags_around(const Expression& expression, const Expression& target) const {
  std::vector<const Expression*> lags;
  walk(expression, [&](const Expression& node, bool is_atom) {
    if (node.is_call("lag") && !is_atom && copies_in(node, target) > 0) lags.push_back(&node);
    return !node.is_call("lag");
  });
  return lags;
}

bool Drivers::holds_all_uses(const Expression& part) const {
  const std::size_t copies = copies_in_model(part);
  std::size_t atoms = 0;
  std::size_t held = 0;
  walk(part, [&](const Expression& node, bool is_atom) {
    atoms += is_atom ? 1 : 0;
    held += is_atom && copies * copies_in(part, node) == copies_in_model(node) ? 1 : 0;
    return true;
  });
  return atoms > 0 && held == atoms;
}

// Where x drives lag(x), a number and its plain lag also speak for themselves, since their names join them.
bool Drivers::speaks_for_itself(const Expression& part) const {
  std::vector<const ModelVariable*> holders;
  for (const std::vector<Ingredient>& term : terms_) {
    for (const Ingredient& ingredient : term) {
      const auto holds = [&](const Expression& expression) { return copies_in(expression, part) > 0; };
      if (std::ranges::none_of(expressions_of(*ingredient.variable), holds)) continue;
      if (term.size() > 1) return false;
      holders.push_back(ingredient.variable);
    }
  }
  const auto is_itself = [&](const Expression& expression) { return are_same(expression, part); };
  if (holders.size() == 1 && std::ranges::any_of(expressions_of(*holders[0]), is_itself)) return true;
  const std::string name = deparse(part);
  return passes_lags_ && std::ranges::all_of(holders, [&](const ModelVariable* variable) {
           return !variable->column.numbers.empty() &&
                  (variable->name == name || variable->name == "lag(" + name + ")");
         });
}

Driver Drivers::driver_of(const Expression& part) const {
  Expression unlabelled = part;
  unlabelled.label.clear();
  Driver driver{deparse(unlabelled), &part, evaluate(part, scope_)};
  if (!driver.values.column.level_numbers.empty())
    driver.values = {Variable::Type::numeric, driver.values.column.without_signs()};
  const Column& column = driver.values.column;
  // A variable of the model gives the driver its name, and a factor of it the order of its levels.
  const Column* ordered = nullptr;
  for (const ModelVariable* variable : variables_) {
    const Expression* inner = &bare(*variable->expression);
    if (are_same(*inner, part)) driver.name = variable->name;
    while (makes_factor(*inner) && !are_same(*inner, part)) inner = &bare(subject_of(*inner));
    if (are_same(*inner, part) && variable->column.is_text()) ordered = &variable->column;
    for (std::size_t level = 0; level < variable->lagged_dummies.size(); ++level) {
      if (&variable->lagged_dummies[level] == &part) driver.name = variable->name + variable->lagged_levels[level];
    }
  }
  const bool is_dummy = !column.is_text() && ones_of_dummy(column.numbers).has_value();
  if (!column.is_text() && !is_dummy && !is_categorical(part)) return driver;

  const Column factor = as_factor(column);
  const bool has_order = ordered != nullptr && !is_dummy && ordered->levels.size() == factor.levels.size();
  driver.level_rows = first_row_of_levels(has_order ? *ordered : factor);
  const bool is_named_true = driver.values.type == Variable::Type::logical && ordered != nullptr;
  for (const Row row : driver.level_rows)
    driver.level_names.push_back(is_named_true ? "TRUE" : is_dummy ? "" : factor.text(row));
  return driver;
}

std::vector<Driver> Drivers::all() const {
  std::vector<const Expression*> parts;
  for (const ModelVariable* variable : variables_) {
    // The offset has no name, and no effects of its own.
    if (variable->name.empty()) continue;
    for (const Expression& expression : expressions_of(*variable)) {
      walk(expression, [&](const Expression& node, bool is_atom) {
        if (!is_atom && (has_several_columns(node) || (passes_lags_ && has_lag(node)) || !holds_all_uses(node)))
          return true;
        if (std::ranges::none_of(parts, [&](const Expression* known) { return are_same(*known, node); }))
          parts.push_back(&node);
        return false;
      });
    }
  }
  std::vector<Driver> drivers;
  for (const Expression* part : parts) {
    if (!speaks_for_itself(*part)) drivers.push_back(driver_of(*part));
  }
  return drivers;
}

}  // namespace bml
