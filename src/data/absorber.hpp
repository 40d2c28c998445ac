#pragma once

#include <span>
#include <vector>

#include "bml/frame.hpp"
#include "data/formula.hpp"
#include "data/table.hpp"

namespace bml {

// Sweeps the group means of a formula's absorbed effects out of variables, with no dummy ever stored.
// Without such effects it changes nothing.
class Absorber {
 public:
  // The table holds the effects' columns as labels.
  Absorber(const Formula& formula, const Table& table);

  // Leaves the residual of a regression on all the dummies. Refuses a variable of which nothing is left.
  void sweep(std::span<double> values, std::string_view name) const;

  // Sweeps the predictors, and the response if there is one. The intercept goes with the effects.
  void sweep(Frame& frame) const;

  // The rows that are alone in a group, and so have nothing left.
  std::size_t singletons() const;

 private:
  // Adds each row's value to each of its groups.
  template <class Value>
  std::vector<double> group_sums(Value value) const;
  double row_total(const std::vector<double>& effects, std::size_t row) const;

  std::size_t rows_;
  // For each effect, each row's group. Groups are numbered across the effects.
  std::vector<std::vector<std::uint32_t>> groups_;
  std::vector<double> sizes_;
  std::size_t parameters_ = 0;
};

}  // namespace bml
