#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bml/graph.hpp"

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
  /// If it had one value in over two thirds of the rows until effects were swept out: the other rows, with their
  /// values. They show whether its coefficient rests on a few places.
  std::vector<std::pair<std::uint32_t, double>> rare_values_before_sweep{};
  /// Whether a formula lets it go if it is aliased, as an interaction's empty cell is. analyze() refuses any alias.
  bool may_be_dropped = false;
};

/// A slope for each group that was swept out of the variables, such as a trend for each unit.
struct VaryingSlope {
  /// Each row's group, as a number below the number of rows, and its value of the variable.
  std::vector<std::uint32_t> groups{};
  std::vector<double> values{};
};

/// Groups of rows whose errors may be correlated in any way.
struct Clustering {
  std::string name{};
  /// Each row's cluster, as a number below the number of rows.
  std::vector<std::uint32_t> clusters{};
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

/// How the predictors change with a variable, in its own row and through lags in others, for its impacts.
struct Spillover {
  struct Part {
    /// A position in Frame::predictors.
    std::size_t predictor = 0;
    /// How many lags lie between the variable and this part of the predictor: 0 for x, and 1 for lag(x).
    std::size_t lags = 0;
    /// The mean change in the predictor, if each lag were the row's own value.
    double direct = 1;
    /// With t the change in the predictor when the variable changes in all rows: the means of t, Wt, WWt and so on. The
    /// last stands for all further ones.
    std::vector<double> totals{1};
  };

  std::string name{};
  std::vector<Part> parts{};
};

/// The map over which a spatial lag is taken, where it has more rows than the fit. Every value must be finite.
struct WholeMap {
  Graph graph;
  /// The row of the map that each of the frame's rows is.
  std::vector<std::uint32_t> fitted_rows{};
  /// These have a value for each row of the map, without any effects swept out. Only a lag of the response needs them.
  std::vector<double> response{};
  std::vector<Predictor> predictors{};
  std::vector<Predictor> instruments{};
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
  /// A predictor that is in none of these has impacts of its own, together with any that is named as its lag.
  std::vector<Spillover> spillovers{};
  std::optional<WholeMap> map{};
  /// These were swept out along with `absorbed_groups`, which they need, and count among `absorbed_effects`.
  std::vector<VaryingSlope> absorbed_slopes{};
  /// The interval `cluster` needs one or two. `adaptive` and `jackknife` are at least as wide as the jackknife over
  /// each.
  std::vector<Clustering> clusterings{};
  /// If not empty, each row's region, as a number below the number of rows. Only neighbors in different regions are
  /// then compared, by their differences, and no intercept is estimated.
  std::vector<std::uint32_t> regions{};
};

}  // namespace bml
