#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "space/space.hpp"

namespace bml {

// Each unit's place in an order of approximate minimum degree, which keeps a Cholesky factor sparse.
std::vector<std::uint32_t> elimination_places(const Adjacency& neighbors);

// A sparse factorization of I - lambda W, where W = D^-1 A row-standardizes the link matrix A by its row sums D. A unit
// without neighbors has a row of 0. The matrix factored is D - lambda A, which is diagonally dominant for |lambda| < 1,
// so it is positive definite if A is symmetric, and otherwise needs no pivoting.
class SpatialFilter {
 public:
  // This many right-hand sides are solved in one pass over the factor, for little more than the cost of one.
  static constexpr std::size_t batch = 8;

  // `places` is the graph's elimination order from elimination_places(), and must outlive the filter.
  SpatialFilter(const Space& space, const std::vector<std::uint32_t>& places, double lambda);

  double log_determinant() const;

  // Replaces each vector v by (I - lambda W)^-1 v. A vector's result does not depend on the others.
  void solve(std::span<std::vector<double>> vectors) const;

 private:
  struct Factor;
  void solve_directed(std::span<std::vector<double>> vectors) const;

  // The diagonal of D, in the order of the units.
  std::vector<double> totals_;
  const std::vector<std::uint32_t>& places_;
  std::shared_ptr<const Factor> factor_;
};

}  // namespace bml
