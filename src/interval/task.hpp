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
  double level;
  std::vector<Warning>& warnings;
  // These are the user's combinations, and the impacts. Each is finite at the estimate, and so is its gradient.
  std::span<const TermFunction> combinations{};
};

struct Intervals {
  // There is a row for each of the task's terms. If its status is not ok, its se, limits and covariances are ignored.
  std::vector<Estimate> rows;
  // Only its lower triangle is read.
  Matrix covariance;
  // Tests that a group of terms with these values is truly 0. It is null if the interval has no joint tests.
  std::function<JointTest(const TestedGroup& group, const Vector& values)> joint_test{};
  // There is a row for each of the task's combinations, by the delta method unless the interval has draws.
  std::vector<Estimate> combinations{};
  double unit_root_weight = missing;
};

}  // namespace bml
