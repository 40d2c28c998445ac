#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace bml {

// A preconditioner for the normal equations of fixed effects: an approximate inverse of a matrix such as D'D, for
// dummies D. Groups that share rows with few others form chains and trees, and are eliminated exactly, as in a sparse
// Cholesky factorization. Eliminating the well-linked rest would fill the matrix, so only its diagonal is kept.
class ChainElimination {
 public:
  // Holds the off-diagonal entries of each group's row of the matrix.
  using Links = std::vector<std::map<std::uint32_t, double>>;

  ChainElimination(std::span<const double> diagonal, Links links);

  // Solves the equations approximately for the right-hand side `sums`. A redundant effect is set to 0.
  std::vector<double> solve(std::vector<double> sums) const;

 private:
  // An entry of L in L diag(pivots) L'.
  struct Multiplier {
    std::uint32_t eliminated;
    std::uint32_t other;
    double value;
  };

  // The multipliers are stored in the order of elimination.
  std::vector<Multiplier> multipliers_;
  std::vector<double> inverse_pivots_;
};

}  // namespace bml
