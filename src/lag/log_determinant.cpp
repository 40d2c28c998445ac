#include "lag/log_determinant.hpp"

#include <cmath>

namespace bml {

SpatialFilter LogDeterminant::filter(double lambda) const {
  return {space_, places_.get([&] { return elimination_places(space_.neighbors); }), lambda};
}

double LogDeterminant::at_node(int node) const {
  if (node == 0) return 0;
  return nodes_.at(node + last_node + reach).get([&] { return filter(std::tanh(spacing * node)).log_determinant(); });
}

LogDeterminant::Interpolant LogDeterminant::around(int node) const {
  Interpolant interpolant{node, {}};
  // A factor of a planar graph takes up to about 1 kB a row.
  parallel_queue(
      interpolant.values.size(), workers_within_memory(1000.0 * static_cast<double>(space_.size())),
      [&](std::size_t index) { interpolant.values[index] = at_node(node - reach + static_cast<int>(index)); });
  return interpolant;
}

// Evaluates the polynomial by Neville's algorithm.
double LogDeterminant::Interpolant::operator()(double atanh_lambda) const {
  const double position = atanh_lambda / spacing - (center - reach);
  auto table = values;
  for (int order = 1; order <= 2 * reach; ++order) {
    for (int first = 0; first + order <= 2 * reach; ++first)
      table[first] += (position - first) * (table[first + 1] - table[first]) / order;
  }
  return table[0];
}

}  // namespace bml
