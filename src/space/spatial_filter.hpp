#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "space/adjacency.hpp"

namespace bml {

// I - lambda W for the row-standardized graph, W = D^-1 A. An island's row of W is 0.
// It is factored as D - lambda A, which is symmetric, and positive definite for |lambda| < 1.
class SpatialFilter {
 public:
  // So many systems are solved in one pass over the factor, for little more than the cost of one.
  static constexpr std::size_t batch = 4;

  // Keeps references to the graph and to elimination_places() of it.
  SpatialFilter(const Adjacency& neighbors, const std::vector<std::uint32_t>& places, double lambda);

  double log_determinant() const;

  // Replaces each vector v by (I - lambda W)^-1 v. A vector's result does not depend on the others.
  void solve(std::span<std::vector<double>> vectors) const;

 private:
  struct Factor;
  double degree(Unit unit) const;

  const Adjacency& neighbors_;
  const std::vector<std::uint32_t>& places_;
  std::shared_ptr<const Factor> factor_;
};

}  // namespace bml
