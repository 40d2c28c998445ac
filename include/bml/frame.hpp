#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace bml {

/// One column of the model matrix.
struct Predictor {
  std::string name{};
  std::vector<double> values{};
  /// Columns with the same non-empty group, such as a factor's dummies, get a joint test.
  std::string group{};
  /// If this was a dummy until effects were swept out of it, how many of its rows were 1.
  std::optional<std::size_t> ones_before_sweep{};
  /// Whether it is correlated with the errors, and so needs instruments. Such predictors come last.
  bool is_endogenous = false;
  /// If effects were swept out of it: its values as they were. A spatial lag needs them.
  std::vector<double> values_before_sweep{};
};

/// How the predictors change with a variable that enters several of them, for its marginal effect.
struct Variation {
  /// A position in Frame::predictors, with one value a row or one for all rows. Those not listed are 0.
  /// Here and in `predictors`, the position after the last stands for the offset.
  struct Values {
    std::size_t predictor = 0;
    std::vector<double> values{};
  };

  std::string name{};
  /// All that depend on the variable.
  std::vector<std::size_t> predictors{};
  /// If set, `to` holds their derivatives in the variable. Otherwise they go `from` its base level `to` another.
  bool is_derivative = true;
  std::vector<Values> from{};
  std::vector<Values> to{};
};

/// The variables of a regression, in the same row order as the graph. Every value must be finite.
struct Frame {
  std::vector<double> response{};
  std::vector<Predictor> predictors{};
  bool intercept = true;
  /// How many fixed effects were swept out of the variables beforehand. Least squares loses as many degrees of freedom.
  std::size_t absorbed_effects = 0;
  /// For each set of those effects, each row's group, as a number below the number of rows. Without them, bml cannot
  /// tell that one block holds all the information on a term. They take the place of the intercept.
  std::vector<std::vector<std::uint32_t>> absorbed_groups{};
  /// If effects were swept out: the response as it was. Without it there is no overall R squared and no test of a lag.
  std::vector<double> response_before_sweep{};
  /// Those beside the exogenous predictors, which are their own.
  std::vector<Predictor> instruments{};
  /// If not empty, a row's error has the variance sigma2 / weight. Effects must then be swept with weighted means.
  std::vector<double> weights{};
  /// For a discrete family: if not empty, it is added to X beta, as the log of an exposure is.
  std::vector<double> offset{};
  /// A predictor that is in none of these has a marginal effect of its own.
  std::vector<Variation> variations{};
};

}  // namespace bml
