// y has the mean exp(X beta), and a variance that may be any multiple of it.
#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "family/discrete.hpp"
#include "math/distributions.hpp"

namespace bml {
namespace {

constexpr DiscreteMargin poisson_margin{
    .response = count_rule,
    .mean = [](double index) -> MeanResponse {
      const double value = std::exp(index);
      return {value, value, value};
    },
    .working_row = [](double y, double index) -> WorkingRow {
      const double root = std::exp(index / 2);
      return {root, y / root - root};
    },
    .loglik = [](double y, double index) { return y * index - std::exp(index) - log_factorial(y); },
    .has_log_link = true};

double draw_count(double index, double quantile) {
  if (index > 20)
    fail("the design gives a count the mean exp({:.1f}), and the limit is exp(20). Lower design.beta.", index);
  return poisson_quantile(quantile, std::exp(index));
}

void add_poisson_warnings(const FamilyFit& fit, Result& result) {
  if (fit.has_failed || std::ranges::all_of(fit.frame.response, [](double y) { return y == std::floor(y); })) return;
  result.notes.emplace_back(
      "The response is not all whole numbers. The model of its mean and the block intervals still hold, but "
      "glm/classical and the AIC do not. If it is a rate, model the count with offset(log(exposure)).");
}

}  // namespace

FamilySpec poisson_family() {
  FamilySpec family = estimating_family(poisson_margin, "the log of the mean", draw_count);
  family.add_warnings = add_poisson_warnings;
  return family;
}

}  // namespace bml
