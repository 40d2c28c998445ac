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

// What a filter may not have meant.
struct FilterRemarks {
  // The texts that are compared with a column and occur nowhere in it.
  std::vector<std::string> unmatched_texts;
  // Messages on comparisons with a date that leave out the rest of its day.
  std::vector<std::string> days_cut;
  // Likewise for dates whose century is in doubt.
  std::set<std::string> short_years;
};

// What a function took from the rows that it first saw, such as knots, and must use again for any others.
struct Lesson {
  std::vector<double> numbers{};
  std::vector<std::string> texts{};
};
// By Expression::origin.
using Lessons = std::map<std::string, Lesson>;

struct Scope {
  // Takes the call's lesson from `lessons` if it is there, and otherwise leaves it there.
  Lesson learn(const Expression& call, const std::function<Lesson()>& from_rows) const;

  const Table& table;
  // The config key that the expression comes from.
  std::string_view key;
  // For lag(), where there is a graph.
  const Graph* graph = nullptr;
  // Given for a filter, which must be able to rule out the rows that a model would refuse. So infinities pass, and what
  // is undefined is missing, as in R.
  FilterRemarks* remarks = nullptr;
  // In place of the graph, for rows whose neighbors are in another table.
  std::function<std::vector<double>(const Expression&)> lag{};
  Lessons* lessons = nullptr;
  // Within a branch of ifelse(): not 0 in the rows that take it. The others may be undefined.
  const std::vector<double>* rows_in_use = nullptr;
};

// Refuses a result such as log(0), with its line. Missing values spread as in R.
Variable evaluate(const Expression& expression, const Scope& scope);

// The same, for an expression that must be numeric, logical or a date.
std::vector<double> evaluate_numbers(const Expression& expression, const Scope& scope);

// Text that is all T and F, as dBASE writes and R reads logicals, as such. Any other variable stays as it is.
Variable as_logical_if_flags(Variable variable);

}  // namespace bml
