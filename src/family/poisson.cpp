// y has the mean exp(X beta), and a variance that may be any multiple of it.
#include <cmath>

#include "family/estimating.hpp"
#include "math/distributions.hpp"

namespace bml {

FamilySpec poisson_family() {
  return estimating_family(
      {.is_binary = false,
       .mean = [](double index) -> MeanResponse {
         const double value = std::exp(index);
         return {value, value, value};
       },
       .working_row = [](double y, double index) -> WorkingRow {
         const double root = std::exp(index / 2);
         return {root, y / root - root};
       },
       .loglik = [](double y, double index) { return y * index - std::exp(index) - log_factorial(y); }});
}

}  // namespace bml
