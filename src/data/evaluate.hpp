#pragma once

#include "bml/graph.hpp"
#include "data/expression.hpp"
#include "data/table.hpp"

namespace bml {

// An expression's value in every row.
struct Variable {
  enum class Type { numeric, logical, text, factor };
  Type type = Type::numeric;
  // A logical is 0, 1 or missing.
  Column column;
};

struct Scope {
  const Table& table;
  // The config key that the expression comes from.
  std::string_view key;
  // For lag(), where there is a graph.
  const Graph* graph = nullptr;
  // Given for a filter, which must be able to rule out the rows that a model would refuse. So infinities pass, and what
  // is undefined is missing, as in R. It collects the texts that are compared with a column and occur nowhere in it.
  std::vector<std::string>* unmatched_texts = nullptr;
};

// Refuses a result such as log(0), with its line. Missing values spread as in R.
Variable evaluate(const Expression& expression, const Scope& scope);

// The same, for an expression that must be numeric or logical.
std::vector<double> evaluate_numbers(const Expression& expression, const Scope& scope);

}  // namespace bml
