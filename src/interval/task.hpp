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

  // Gives a column for each function, with its derivative in every term.
  Matrix gradients_of(std::span<const TermFunction> functions) const {
    Matrix gradients = Matrix::Zero(terms.size(), functions.size());
    for (std::size_t index = 0; index < functions.size(); ++index)
      gradients(functions[index].terms(), index) = functions[index].gradient(fit.estimate);
    return gradients;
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
  // So many of the last of them are the restrictions of hypotheses.
  std::size_t restrictions = 0;
  // Most studies read only the limits. Joint tests are then left out, and so are the p-values of inverted tests.
  bool has_tests = true;
};

struct Intervals {
  // There is a row for each of the task's terms. If its status is not ok, its se, limits and covariances are ignored.
  std::vector<Estimate> rows;
  // Only its lower triangle is read.
  Matrix covariance;
  // Tests that estimates with these values and this covariance are truly 0. It is null if the interval has no joint
  // tests.
  std::function<JointTest(const std::string& name, const Vector& values, const Matrix& covariance)> joint_test{};
  // The covariances for those tests, which do not depend on the level: of the terms, and of the task's restrictions.
  Matrix tested_covariance{};
  Matrix restriction_covariance{};
  // If set, it gives the share of each row's se that counts in a joint test of these rows: terms, then combinations.
  std::function<Vector(const std::vector<Eigen::Index>& rows)> shares_in_test{};
  // There is a row for each of the task's combinations, by the delta method unless the interval has draws.
  std::vector<Estimate> combinations{};
  double unit_root_weight = missing;
};

}  // namespace bml
