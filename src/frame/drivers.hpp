#pragma once

#include "frame/term_column.hpp"

// Effects and impacts go by variable, however many terms hold it and however they spell it.
namespace bml {

// What an effect is the effect of: the largest expression that all uses of some columns share. That is age in
// age + I(age^2), but log(area) in log(area) + I(log(area)^2), and owner in factor(owner) + owner:x. A condition on a
// number, such as age > 50, is a driver of its own.
struct Driver {
  std::string name;
  const Expression* expression;
  // Its values in the data.
  Variable values;
  // If it has levels: a row that has each, from the base level on, and the ending of each one's name.
  std::vector<Row> level_rows{};
  std::vector<std::string> level_names{};
};

// Tells whether two expressions are the same, but for I() and brackets.
bool are_same(const Expression& first, const Expression& second);

// Finds which parts of a model's variables move when a driver does.
class Drivers {
 public:
  // If `passes_lags`, x drives lag(x) too. Otherwise a lag is a driver of its own.
  Drivers(const Terms& terms, const Scope& scope, bool passes_lags);

  // Lists the drivers, without those that are a whole variable of one term that has no other variable. The predictors
  // of those speak for themselves.
  std::vector<Driver> all() const;

  // Replaces each use of the target outside lags by the call `stand_in`, and tells whether there was any.
  bool replace(Expression& expression, const Expression& target) const;
  // Lists the outermost lags in the variable that hold the target.
  std::vector<const Expression*> lags_around(const Expression& expression, const Expression& target) const;
  std::size_t copies_in(const Expression& expression, const Expression& target) const;

 private:
  // A visitor returns whether to go on into the parts of a node. An atom has none that could move.
  template <class Node, class Visit>
  void walk(Node& node, Visit visit, bool is_smooth = true) const;
  bool is_categorical(const Expression& expression) const;
  bool holds_categorical(const Expression& expression) const;
  std::size_t copies_in_model(const Expression& target) const;
  bool holds_all_uses(const Expression& part) const;
  bool speaks_for_itself(const Expression& part) const;
  Driver driver_of(const Expression& part) const;

  const Terms& terms_;
  const Scope& scope_;
  bool passes_lags_;
  std::vector<const ModelVariable*> variables_;
  // The columns of text or of 0 and 1, and whatever is made a factor.
  std::vector<const Expression*> categorical_;
};

// The expressions that a variable's columns are computed from: its own, or those of a lagged factor's dummies.
std::span<const Expression> expressions_of(const ModelVariable& variable);

}  // namespace bml
