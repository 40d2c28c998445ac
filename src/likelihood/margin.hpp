#pragma once

#include <algorithm>

#include "frame/response.hpp"

namespace bml {

// One row's part in a step of Fisher scoring. The product of the two numbers is the row's score.
struct WorkingRow {
  // The square root of the row's information.
  double multiplier;
  // The Pearson residual.
  double residual;
};

// The mean response as a function of the index, with its first two derivatives.
struct MeanResponse {
  double value;
  double slope;
  double curvature;
};

// The distribution of one row's discrete response, given its index x'beta + offset.
struct DiscreteMargin {
  ResponseRule response;
  MeanResponse (*mean)(double index);
  WorkingRow (*working_row)(double y, double index);
  double (*loglik)(double y, double index);
  bool has_log_link = false;
};

// The index is clamped to [-35, 35], beyond which the information would vanish.
inline WorkingRow working_row_within(const DiscreteMargin& margin, double y, double index) {
  return margin.working_row(y, std::clamp(index, -35.0, 35.0));
}

}  // namespace bml
