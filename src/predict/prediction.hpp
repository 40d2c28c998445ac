#pragma once

#include "predict/new_rows.hpp"

namespace bml {

struct Prediction {
  std::string id;
  // "ok", or why the rest is missing: "missing_value", "unseen_level" or "no_neighbors".
  std::string_view status;
  double trend = missing;
  double value = missing;
  double lower = missing;
  double upper = missing;
};

struct Predictions {
  // One for each row of the file, in its order.
  std::vector<Prediction> rows;
  // The parameters of the residuals' spatial correlation. The range is 0 without coordinates.
  double range;
  double nugget;
};

// The coefficients as read from a stored fit.
struct FittedCoefficients {
  std::vector<double> values;
  // For a discrete family: their covariance, row by row, and an interval's half-width in standard errors.
  std::vector<double> covariance{};
  double critical_value = missing;
  // For `tuned`: the working correlation c of its pairs, on which its absorbed effects depend.
  std::optional<double> tuning{};
};

// The trend is X beta, with the absorbed effects, and rho times the mean response of the fitted neighbors. The
// prediction adds the kriged residual. Under a discrete family it is the mean response at the trend, with its
// confidence interval.
Predictions predict(const FittedData& fitted, const FittedCoefficients& coefficients, const NewRows& rows);

}  // namespace bml
