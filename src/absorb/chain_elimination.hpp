#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace bml {

// An approximate inverse of the matrix of some effects' normal equations, such as D'D for their dummies D. The groups
// with few links to others, which make up chains and trees, are eliminated exactly, as in a sparse Cholesky
// factorization. Eliminating the well-linked rest would fill the matrix, so only its diagonal is kept.
class ChainElimination {
 public:
  // For each group, the entries of its row of the matrix beside the diagonal.
  using Links = std::vector<std::map<std::uint32_t, double>>;

  ChainElimination(std::span<const double> diagonal, Links links);

  // The effects that would give about these sums by group. A redundant effect is 0.
  std::vector<double> solve(std::vector<double> sums) const;

 private:
  // An entry of L in L diag(pivots) L'.
  struct Multiplier {
    std::uint32_t eliminated;
    std::uint32_t other;
    double value;
  };

  // In the order of elimination.
  std::vector<Multiplier> multipliers_;
  std::vector<double> inverse_pivots_;
};

}  // namespace bml
