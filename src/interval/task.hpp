#pragma once

#include "interval/spec.hpp"
#include "model/combination.hpp"
#include "sample/sample.hpp"

namespace bml {

// What an interval is built for: an estimator's fit, which has not failed.
struct IntervalTask {
  const Sample& sample;
  Method method;
  const ModelFit& fit;
  std::span<const Term> terms;
  double level;
  std::vector<Warning>& warnings;
  // The user's combinations, and impacts. Each is finite at the estimate, and so is its gradient.
  std::span<const TermFunction> combinations{};
};

struct Intervals {
  // One for each term.
  std::vector<Estimate> rows;
  // Its lower triangle counts.
  Matrix covariance;
  std::vector<JointTest> tests{};
  // One for each of the task's.
  std::vector<Estimate> combinations{};
  double unit_root_weight = missing;
};

}  // namespace bml
