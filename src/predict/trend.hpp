#pragma once

#include "newdata/new_effects.hpp"
#include "newdata/new_links.hpp"

namespace bml {

// The coefficients as read from a stored fit.
struct FittedCoefficients {
  std::vector<double> values;
  // For a discrete family: their covariance, row by row, and an interval's half-width in standard errors.
  std::vector<double> covariance{};
  double critical_value = missing;
  // For `tuned`: the working correlation c of its pairs, on which its absorbed effects depend.
  std::optional<double> tuning{};
};

// The fit's model, applied to new rows.
struct Trend {
  // The columns of the model matrix without the intercept, and whether each takes a lag.
  NewPredictors predictors;
  std::vector<double> offset;
  // These are empty if the model has none, or only the trend is wanted.
  std::vector<double> weights;
  // It is empty in a model without lags.
  std::optional<NewLinks> links;
  // The fitted rows' groups. A model without absorbed effects has one group, for its level.
  Absorber::Groups fitted_groups;
  // The fitted rows' weights, over their mean. Under a discrete family they are those of the working regression.
  std::vector<double> fitted_weights;
  double mean_weight = 1;
  std::unique_ptr<NewEffects> effects;
  std::vector<NewEffects::Spread> spreads;
  // The fitted rows' residuals, which under a discrete family are the working ones.
  std::vector<double> residuals;

  // X beta with the offset and the absorbed effects, and rho times the mean response of the neighbors.
  std::vector<double> values;
};

// The statuses of the rows for which the trend is not defined are changed.
Trend trend_of(const FittedData& fitted, const FittedCoefficients& coefficients, NewRows& rows, bool with_weights);

// Warns of new rows outside the range on which a polynomial or spline was fitted.
std::vector<Warning> range_warnings(const FittedData& fitted, const NewRows& rows, const Trend& trend);

}  // namespace bml
