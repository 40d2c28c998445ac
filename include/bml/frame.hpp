#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace bml {

/// One column of the model matrix.
struct Predictor {
  std::string name{};
  std::vector<double> values{};
  /// Columns with the same non-empty group, such as a factor's dummies, get a joint test.
  std::string group{};
};

/// The variables of a regression, in the same row order as the graph. Every value must be finite.
struct Frame {
  std::vector<double> response{};
  std::vector<Predictor> predictors{};
  bool intercept = true;
  /// How many fixed effects were swept out of the variables beforehand. Least squares loses as many degrees of freedom.
  std::size_t absorbed_effects = 0;
};

}  // namespace bml
