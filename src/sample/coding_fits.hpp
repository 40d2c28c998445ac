#pragma once

#include <vector>

#include "likelihood/pair_model.hpp"
#include "plan/plan.hpp"

namespace bml {

// The resampling distribution: the fit under each coding.
struct CodingFits {
  CodingFits(const Plan& plan, const Model& model);

  // Returns the estimates, with one row for each coding whose fit succeeded.
  Matrix estimates() const;

  std::vector<CodingFit> fits;
  // The first coding's fit. It is iterated to convergence even where the others take only one Newton step.
  PairFit first;
  std::vector<std::vector<Link>> exported;
  std::vector<std::vector<std::size_t>> exported_groups;
  std::shared_ptr<const Pairing> pairing;
  // The first coding that has any pairs, for a report to draw.
  std::size_t example = 0;
  // The pairs of that coding. With larger groups these are all pairs within a group, and the members are listed too.
  std::vector<Pair> example_pairs;
  std::vector<Unit> example_members;
};

// Combines the codings' tests of psi = 0 as twice their median p-value, which is valid under any dependence between
// them. A single coding's p-value is left as it is.
PsiTests combined_psi_p_values(const std::vector<CodingFit>& fits);

}  // namespace bml
