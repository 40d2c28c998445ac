#pragma once

#include <functional>
#include <map>
#include <set>

#include "bml/graph.hpp"
#include "formula/expression.hpp"
#include "table/table.hpp"

namespace bml {

// An expression's value in every row.
struct Variable {
  enum class Type { numeric, logical, text, factor, date };
  Type type = Type::numeric;
  // A logical is 0, 1 or missing, and a date counts days from 1970. A factor has the ranks of its levels.
  Column column;
};

// Signs that a row filter may not do what the user meant, collected for warnings.
struct FilterRemarks {
  // The texts that are compared with a column and occur nowhere in it.
  std::vector<std::string> unmatched_texts;
  // Messages on comparisons with a date that leave out the rest of its day.
  std::vector<std::string> days_cut;
  // Messages on dates with two-digit years whose century is in doubt.
  std::set<std::string> short_years;
};

// The constants that a function such as ns() derived from the estimation data, such as knots, to reuse on new rows.
struct Lesson {
  std::vector<double> numbers{};
  std::vector<std::string> texts{};
};
// The key is the call as it was written, Expression::origin.
using Lessons = std::map<std::string, Lesson>;

struct Scope {
  // Returns the call's stored constants from `lessons`, or else computes them with `from_rows` and stores them.
  Lesson learn(const Expression& call, const std::function<Lesson()>& from_rows) const;

  const Table& table;
  // The config key that the expression comes from.
  std::string_view key;
  // The neighbor graph that lag() averages over, if there is one.
  const Graph* graph = nullptr;
  // This is set when evaluating a filter, which must be able to exclude the rows that a model would refuse. Infinities
  // are then allowed, and an undefined result is missing, as in R.
  FilterRemarks* remarks = nullptr;
  // Computes lag() in place of the graph, for new rows whose neighbors are in another table.
  std::function<std::vector<double>(const Expression&)> lag{};
  Lessons* lessons = nullptr;
  // Inside a branch of ifelse(), this is nonzero in the rows that take the branch. Other rows may be undefined.
  const std::vector<double>* rows_in_use = nullptr;
  // The value of the call `stand_in`, which takes the place of a part of a term to see what changing that part does.
  const Variable* changed = nullptr;
};

inline constexpr std::string_view stand_in = "(changed)";

// Evaluates the expression in every row. Missing values propagate as in R; log(0) and the like fail, naming the line.
Variable evaluate(const Expression& expression, const Scope& scope);

// The same, for an expression that must be numeric, logical or a date.
std::vector<double> evaluate_numbers(const Expression& expression, const Scope& scope);

// Converts a text variable of only T and F, dBASE's logicals, to a logical as R does. Others are returned unchanged.
Variable as_logical_if_flags(Variable variable);

}  // namespace bml
