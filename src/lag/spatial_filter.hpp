#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "space/space.hpp"

namespace bml {

// I - lambda W for the row-standardized graph, W = D^-1 A. An island's row of W is 0.
// It is factored as D - lambda A. For |lambda| < 1 its diagonal dominates, so it is positive definite if A is
// symmetric, and otherwise needs no pivoting.
class SpatialFilter {
 public:
  // So many systems are solved in one pass over the factor, for little more than the cost of one.
  static constexpr std::size_t batch = 8;

  // Keeps a reference to elimination_places() of the graph.
  SpatialFilter(const Space& space, const std::vector<std::uint32_t>& places, double lambda);

  double log_determinant() const;

  // Replaces each vector v by (I - lambda W)^-1 v. A vector's result does not depend on the others.
  void solve(std::span<std::vector<double>> vectors) const;

 private:
  struct Factor;
  template <std::size_t Quads>
  void solve_together(std::span<std::vector<double>> vectors) const;
  void solve_directed(std::span<std::vector<double>> vectors) const;

  // D, by unit.
  std::vector<double> totals_;
  const std::vector<std::uint32_t>& places_;
  std::shared_ptr<const Factor> factor_;
};

}  // namespace bml
