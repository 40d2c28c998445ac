#pragma once

#include "interval/influence.hpp"
#include "interval/joint_tests.hpp"
#include "interval/spec.hpp"
#include "model/combination.hpp"
#include "model/fit.hpp"
#include "plan/plan.hpp"

namespace bml {

// What an interval is built from: a fit that has not failed, and its influence. It sees neither the model nor the data.
struct IntervalTask {
  // Gives the derivative of each term's scale in its value, at the estimate.
  Vector scale_slopes() const {
    Vector slopes(terms.size());
    for (std::size_t term = 0; term < terms.size(); ++term)
      slopes[term] = scale_slope(fit.estimate[term], terms[term].scale);
    return slopes;
  }

  const Plan& plan;
  Method method;
  const ModelFit& fit;
  const Influence& influence;
  std::span<const Term> terms;
  std::span<const TestedGroup> tested_groups;
  double level;
  std::vector<Warning>& warnings;
  // These are the user's combinations, and the impacts. Each is finite at the estimate, and so is its gradient.
  std::span<const TermFunction> combinations{};
};

struct Intervals {
  // There is a row for each of the task's terms.
  std::vector<Estimate> rows;
  // Only its lower triangle is read.
  Matrix covariance;
  std::vector<JointTest> tests{};
  // There is a row for each of the task's combinations.
  std::vector<Estimate> combinations{};
  double unit_root_weight = missing;
};

}  // namespace bml
