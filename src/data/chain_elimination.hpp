#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace bml {

// An approximate inverse of D'D, where D holds the dummies of several effects. Two groups are linked if they share a
// row. The groups with few links, which make up chains and trees, are eliminated exactly, as in a sparse Cholesky
// factorization. Eliminating the well-linked rest would fill the matrix, so only its diagonal is kept.
class ChainElimination {
 public:
  // For each effect each row's group, numbered across the effects; each group's total weight; and the rows' weights, if
  // any.
  ChainElimination(std::span<const std::vector<std::uint32_t>> groups, std::span<const double> sizes,
                   std::span<const double> weights);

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
