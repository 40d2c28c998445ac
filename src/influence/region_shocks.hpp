#pragma once

#include "sample/sample.hpp"

namespace bml {

// The variance of a border design's estimates when whole regions share a shock. A predictor's difference across a
// border has a regional part, which is its mean along that border in that period, and a local rest. The shocks reach an
// estimate through the first, whose variance only the regions can tell. docs/method.md has the formulas.
struct RegionShocks {
  // Each column of `gradients` is a linear function of the coefficients, and gets an entry of each vector.
  RegionShocks(const Sample& sample, const Matrix& gradients);

  Vector se;
  Vector df;
  // Whether it is mostly regional, and one region is on a side of every border that tells of it.
  std::vector<bool> rests_on_one_region;
  // Of the coefficients. It counts each border twice, and serves for their correlations.
  Matrix covariance;
};

}  // namespace bml
