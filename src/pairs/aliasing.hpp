#pragma once

#include <span>
#include <string>
#include <vector>

#include "bml/frame.hpp"
#include "linalg/matrix.hpp"

namespace bml {

// A column that is a linear function of earlier ones.
struct Alias {
  std::size_t column;
  // The earlier columns that are no aliases and have a part in it, each with its weight.
  std::vector<std::pair<std::size_t, double>> sources{};
};

// Finds the first `most` aliases from R of the columns' QR decomposition. A column is one if its residual on the
// earlier ones is no longer than its floor.
std::vector<Alias> aliases_in(Matrix factor, std::span<const double> floors, std::size_t most);

// The length below which a variable's residual counts as 0: a share of its spread, or what rounding leaves.
double negligible_length(std::span<const double> values, double center, double share_of_spread = 1e-9);

struct DroppedPredictor {
  Predictor predictor;
  // With any constant and absorbed effects, it is the sum of these predictors, each times its weight.
  std::vector<std::pair<std::string, double>> sources;
};

// Takes the aliased ones out of the predictors that may be dropped. Any effects must have been swept out.
std::vector<DroppedPredictor> drop_aliased_predictors(Frame& frame);

}  // namespace bml
