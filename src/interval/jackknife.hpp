#pragma once

#include <vector>

#include "estimator/spec.hpp"
#include "sample/sample.hpp"

namespace bml {

// The delete-one-block jackknife.
struct Jackknife {
  // Refits without each block in turn. The terms in `lost` get no variance, whatever the refits say.
  Jackknife(const Resampling& resampling, const std::vector<std::size_t>& lost);

  // One row a block.
  Matrix replicates;
  // Missing in the rows and columns of terms whose status is not ok.
  Matrix covariance;
  std::vector<Status> status;
};

// On the plan's blocks, and computed once for the sample.
const Jackknife& jackknife_of(const Sample& sample, Estimator estimator);

}  // namespace bml
