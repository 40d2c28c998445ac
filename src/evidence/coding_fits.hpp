#pragma once

#include <vector>

#include "evidence/plan.hpp"
#include "model/model.hpp"

namespace bml {

// The resampling distribution: the fit under each coding.
struct CodingFits {
  CodingFits(const Plan& plan, const Model& model);

  // One row for each coding that did not fail.
  Matrix estimates() const;

  std::vector<CodingFit> fits;
  PairFit first;
  std::vector<std::vector<Link>> exported;
  std::shared_ptr<const Pairing> pairing;
  // The first coding that has any pairs, for a report to draw.
  std::size_t example = 0;
  std::vector<Pair> example_pairs;
};

// Twice the median of the codings' p-values, which is valid however they depend on each other.
// A single coding's p-value stands as it is.
PsiTests combined_psi_p_values(const std::vector<CodingFit>& fits);

}  // namespace bml
