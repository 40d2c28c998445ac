#pragma once

#include <vector>

#include "likelihood/pair_model.hpp"
#include "plan/plan.hpp"

namespace bml {

// The resampling distribution: the fit under each coding.
struct CodingFits {
  CodingFits(const Plan& plan, const Model& model);

  // One row for each coding that did not fail.
  Matrix estimates() const;

  std::vector<CodingFit> fits;
  // In full, where the others are one Newton step.
  PairFit first;
  std::vector<std::vector<Link>> exported;
  std::vector<std::vector<std::size_t>> exported_groups;
  std::shared_ptr<const Pairing> pairing;
  // The first coding that has any pairs, for a report to draw.
  std::size_t example = 0;
  // For larger groups: every two members of each, and the members end to end.
  std::vector<Pair> example_pairs;
  std::vector<Unit> example_members;
};

// Twice the median of the codings' p-values, which is valid however they depend on each other.
// A single coding's p-value stands as it is.
PsiTests combined_psi_p_values(const std::vector<CodingFit>& fits);

}  // namespace bml
