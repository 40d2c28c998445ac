#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "absorb/chain_elimination.hpp"

namespace bml {

// The normal equations H gamma = sums of a regression on the dummies of absorbed effects, one for each group. H is
// positive semidefinite, and may be too large to store.
struct EffectEquations {
  // Solves by conjugate gradients, until a step would reduce the sum of squares by less than `least_gain`. `name`
  // identifies the variable in the message if the iteration does not converge.
  std::vector<double> solve(std::vector<double> sums, double least_gain, std::string_view name) const;

  std::span<const double> diagonal;
  std::function<std::vector<double>(const std::vector<double>& effects)> times;
  // The diagonal is a good preconditioner where many rows connect the groups. Where only long chains do, it would take
  // an iteration for each link, so after this many the solver restarts with one that solves the chains exactly.
  std::size_t rounds_by_diagonal;
  std::function<const ChainElimination&()> elimination;
};

}  // namespace bml
