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

// An absorbed slope for each group, as in unit[year].
struct SlopeByGroup {
  std::vector<std::string> columns;
  Expression variable;
};

// A formula in R's syntax, expanded into its terms.
struct Formula {
  // These list the data columns that the formula reads as values, and those that it reads as group labels.
  std::vector<std::string> columns() const;
  std::vector<std::string> label_columns() const;
  // As in R, a row is dropped if a variable is missing there. Most variables are missing wherever one of their columns
  // is: those columns are "strict". "Lenient" variables, such as is.na(x) and I(a > 0 | b > 0), must be evaluated.
  std::vector<std::string> strict_columns() const;
  std::vector<Expression> lenient_variables() const;
  // Lists the columns that appear as factor(column).
  std::vector<std::string> factor_columns() const;
  // Lists the columns that the variables, computed labels and weights name, even in terms removed with a minus.
  std::vector<std::string> mentioned_columns() const;

  // Tells whether the column is an absorbed fixed effect on its own, and not only in combination with others.
  bool absorbs(const std::string& column) const;

  Expression response;
  // The distinct variables of the terms, in order of first mention.
  std::vector<Expression> variables;
  // Terms are sorted by degree and then by first mention, except that the `endogenous_terms` endogenous ones are last.
  std::vector<Interaction> terms;
  std::size_t endogenous_terms = 0;
  std::vector<Interaction> instruments;
  bool intercept = true;
  // The fixed effects after the `|`. Each lists the columns whose combined values define its groups.
  std::vector<std::vector<std::string>> absorbed;
  std::vector<SlopeByGroup> absorbed_slopes;
  // The grouping variables that are expressions, such as year(date). `absorbed` lists them by their text.
  std::vector<Expression> computed_labels;
  // The argument of each offset().
  std::vector<Expression> offsets;
  // The observation weights, from the config key model.weights.
  std::optional<Expression> weights;
  // The columns of inference.clusters.
  std::vector<std::string> clusters;
  // The column of model.border.
  std::optional<std::string> border;
};

// Names the absorbed effects, as in "state^year", and then the slopes, as in "state[[year]]".
std::vector<std::string> effect_names(const Formula& formula);

// Whether the formula takes the lag of anything.
bool has_lag_terms(const Formula& formula);
// Whether it reaches other periods.
bool has_time_lags(const Formula& formula);

// A `.` in the formula stands for those of `other_columns` that have no other role in the model. `weights` is a
// column's name, or an expression if it contains parentheses.
Formula parse_formula(std::string_view text, std::span<const std::string> other_columns = {},
                      const std::optional<std::string>& weights = {});

}  // namespace bml
