#pragma once

#include <functional>
#include <vector>

#include "estimate/pair_fit.hpp"
#include "resample/block_moments.hpp"

namespace bml {

// An estimator as a function of moments.
using Refit = std::function<Fit(const Moments&)>;

struct Jackknife {
  // Refits without each block in turn. The terms in `lost` get no variance, whatever the refits say.
  Jackknife(const BlockMoments& moments, const Refit& refit, const std::vector<std::size_t>& lost);

  // One row a block.
  Matrix replicates;
  // Missing in the rows and columns of terms whose status is not ok.
  Matrix covariance;
  std::vector<Status> status;
};

// The coefficients that X cannot identify without some block's rows. This is judged on units: a pair across a border
// leaves half of its weight behind, and would make a lost term look identified.
std::vector<std::size_t> terms_lost_with_a_block(const BlockMoments& unit_moments, const Basis& basis);

}  // namespace bml
