#pragma once

#include "evidence/evidence.hpp"
#include "interval/spec.hpp"

namespace bml {

// What an interval is built for: an estimator's fit, which has not failed.
struct IntervalTask {
  const Evidence& evidence;
  Method method;
  const ModelFit& fit;
  std::span<const Term> terms;
  double level;
  std::vector<Warning>& warnings;
};

struct Intervals {
  // One for each term.
  std::vector<Estimate> rows;
  // Its lower triangle counts.
  Matrix covariance;
  std::vector<JointTest> tests{};
};

}  // namespace bml
