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

}  // namespace bml
