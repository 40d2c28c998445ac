// y is 1 with the odds exp(X beta).
#include <algorithm>
#include <cmath>

#include "family/discrete.hpp"

namespace bml {
namespace {

constexpr DiscreteMargin logit_margin{.response = binary_rule,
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
                                      .loglik = [](double y, double index) -> double {
                                        return std::min(0.0, (2 * y - 1) * index) -
                                               std::log1p(std::exp(-std::abs(index)));
                                      }};

double draw_logit(double index, double quantile) { return index + std::log(quantile / (1 - quantile)) > 0 ? 1 : 0; }

}  // namespace

FamilySpec logit_family() {
  FamilySpec family = estimating_family(logit_margin, "the log odds", draw_logit);
  family.add_warnings = [](const FamilyFit& fit, Result& to) { warn_of_rare_outcomes(fit, true, to); };
  return family;
}

}  // namespace bml
