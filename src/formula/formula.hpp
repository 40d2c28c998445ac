#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formula/expression.hpp"

namespace bml {

inline constexpr std::string_view formula_key = "model.formula";
inline constexpr std::string_view weights_key = "model.weights";

// An interaction of variables, as rising positions in Formula::variables.
using Interaction = std::vector<std::size_t>;

// A formula in R's syntax, expanded into its terms.
struct Formula {
  // The columns whose values it reads, and those that it reads as labels.
  std::vector<std::string> columns() const;
  std::vector<std::string> label_columns() const;
  // As in R, a row is dropped if a variable has no value there. Most have none wherever a column has none, and these
  // are their columns. The others, such as is.na(x) and I(a > 0 | b > 0), have to be computed to tell.
  std::vector<std::string> strict_columns() const;
  std::vector<Expression> lenient_variables() const;
  // The columns that it takes as factor(column).
  std::vector<std::string> factor_columns() const;
  // Also those of terms that it removes.
  std::vector<std::string> mentioned_columns() const;

  // Whether a column is an absorbed effect by itself.
  bool absorbs(const std::string& column) const;

  Expression response;
  // In order of first mention.
  std::vector<Expression> variables;
  // By degree, and then in order of first mention; but so many endogenous ones come last.
  std::vector<Interaction> terms;
  std::size_t endogenous_terms = 0;
  std::vector<Interaction> instruments;
  bool intercept = true;
  // The effects after the bar. Each is the groups of one column, or of several combined.
  std::vector<std::vector<std::string>> absorbed;
  // The parts of those that are no columns, such as year(date). They stand there under their text.
  std::vector<Expression> computed_labels;
  // What is within each offset().
  std::vector<Expression> offsets;
  // From model.weights.
  std::optional<Expression> weights;
};

// A `.` stands for those of `other_columns` that have no other part in the model. `weights` is a column's name, or with
// parentheses an expression.
Formula parse_formula(std::string_view text, std::span<const std::string> other_columns = {},
                      const std::optional<std::string>& weights = {});

}  // namespace bml
