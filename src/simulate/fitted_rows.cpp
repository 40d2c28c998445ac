#include "simulate/fitted_rows.hpp"

#include "absorb/absorber.hpp"
#include "pairs/basis.hpp"
#include "space/space.hpp"

namespace bml {

void take_residuals(const FittedRows& rows, std::span<std::vector<double>> responses) {
  const Absorber absorber(rows.frame);
  Basis basis(rows.frame, Space::of(rows.graph).locations);
  parallel_for(responses.size(), [&](std::size_t index) { absorber.sweep(responses[index], "the response"); });
  for (std::vector<double>& response : responses) {
    basis.set_response(response);
    response = basis.residuals(basis.coefficients(Vector::Zero(basis.columns())));
  }
}

}  // namespace bml
