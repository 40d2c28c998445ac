#pragma once

#include <span>
#include <utility>
#include <vector>

#include "space/space.hpp"

// The inner loops of sparse products and solves, which take several vectors at once.
namespace bml {

// Four vectors lie side by side, unit by unit. `to` becomes L A `from`, or L A L `from` if the links A are symmetric,
// with L the diagonal matrix `left`.
struct FourProducts {
  const Space& space;
  const double* left;
  const double* from;
  double* to;
  const double* other;
};

// Fills those units of `to`, and returns their inner products with `other` and with themselves.
std::pair<double, double> multiply_four(const FourProducts& products, Chunk units);

// The factors of L D L', by column and without L's unit diagonal.
struct SparseFactors {
  int size;
  const int* starts;
  const int* rows;
  const double* values;
  const double* pivots;
  // By unit, these are its row in the factors and what its right-hand side is multiplied by.
  const std::uint32_t* places;
  const double* totals;
};

// Replaces up to eight right-hand sides with their solutions, in one pass over the factors each way.
void solve_together(const SparseFactors& factors, std::span<std::vector<double>> vectors);

}  // namespace bml
