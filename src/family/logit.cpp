// y is 1 with the odds exp(X beta).
#include <algorithm>
#include <cmath>

#include "family/estimating.hpp"

namespace bml {

FamilySpec logit_family() {
  return estimating_family({.is_binary = true,
                            .mean = [](double index) -> MeanResponse {
                              const double odds = std::exp(-std::abs(index));
                              const double value = (index > 0 ? 1 : odds) / (1 + odds);
                              const double slope = odds / ((1 + odds) * (1 + odds));
                              return {value, slope, slope * (1 - 2 * value)};
                            },
                            .working_row = [](double y, double index) -> WorkingRow {
                              const double root = std::exp(index / 2);
                              return {1 / (root + 1 / root), y == 1 ? 1 / root : -root};
                            },
                            .loglik =
                                [](double y, double index) {
                                  return std::min(0.0, (2 * y - 1) * index) - std::log1p(std::exp(-std::abs(index)));
                                }});
}

}  // namespace bml
