#pragma once

#include "bml/frame.hpp"
#include "model/combination.hpp"

namespace bml {

// Some rows of a method that are tested together: its terms, and after those its functions of them.
struct TestedGroup {
  std::string name;
  std::vector<Eigen::Index> rows{};
};

// All slopes are tested together, and so is each group of predictors.
std::vector<TestedGroup> groups_of_slopes(const Frame& frame);

// What a hypothesis says is 0. Where each restriction is one coefficient, it lists those, and otherwise functions.
struct Restrictions {
  std::vector<Eigen::Index> terms{};
  std::vector<Combination> functions{};
};

// Refuses an item that is no coefficient, group of them, combination, or smooth function or equation of coefficients.
Restrictions restrictions_of(const Hypothesis& hypothesis, std::span<const Combination> combinations,
                             const Frame& frame, const std::vector<std::string>& coefficients);

}  // namespace bml
