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
  // Of the residuals' correlation. The range is 0 without coordinates.
  double range;
  double nugget;
};

// The trend is X beta, with the absorbed effects, and rho times the mean response of the fitted neighbors. The
// prediction adds the kriged residual.
Predictions predict(const FittedData& fitted, std::span<const double> coefficients, const NewRows& rows);

}  // namespace bml
