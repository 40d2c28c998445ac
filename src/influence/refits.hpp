#pragma once

#include <vector>

#include "core/random.hpp"
#include "estimator/spec.hpp"
#include "interval/influence.hpp"
#include "sample/sample.hpp"

// The jackknife and bootstrap refits of an estimator. They need only the blocks' sums, so no pair is visited again.
namespace bml {

// Refits without each block in turn. The terms in `lost` get that status, whatever the refits say.
Jackknife jackknife_over(const Resampling& resampling, const std::vector<std::size_t>& lost);

// Runs the jackknife on the plan's blocks, and caches it in the sample.
const Jackknife& jackknife_of(const Sample& sample, Estimator estimator);

// Refits on blocks drawn with replacement, with a row for each draw. A block that is drawn m times adds m - 1 times its
// sums to the total. A term that a draw cannot estimate is missing there.
Matrix bootstrap_replicates(const Resampling& resampling, const StreamKey& key, const Options& options);

}  // namespace bml
