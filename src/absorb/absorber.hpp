#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "absorb/chain_elimination.hpp"
#include "bml/frame.hpp"
#include "core/lazy.hpp"
#include "formula/formula.hpp"
#include "table/table.hpp"

namespace bml {

// Sweeps the group means of absorbed effects out of variables, with no dummy ever stored.
// Without such effects it changes nothing.
class Absorber {
 public:
  // For each effect, each row's group.
  using Groups = std::vector<std::vector<std::uint32_t>>;

  // With weights, one a row, the means are weighted.
  explicit Absorber(Groups groups, std::vector<double> weights = {});
  // The table holds the effects' columns as labels.
  Absorber(const Formula& formula, const Table& table, std::vector<double> weights = {});

  // Leaves the residual of a regression on all the dummies. `name` is for messages.
  void remove_effects(std::span<double> values, std::string_view name) const;
  // The same, and returns the dummies' coefficients: for each effect, one a group. Those after the first have mean 0.
  std::vector<std::vector<double>> take_effects(std::span<double> values, std::string_view name) const;
  // Removes them, but refuses a variable of which nothing is left.
  void sweep(std::span<double> values, std::string_view name) const;
  // Removes them from an instrument, which becomes 0 if nothing is left of it.
  void sweep_instrument(std::span<double> values, std::string_view name) const;
  // Sweeps the predictors, the instruments, and the response if there is one. The intercept goes with the effects.
  // The frame keeps its response as it was, and if asked its other variables.
  void sweep(Frame& frame, bool keeps_all_before = false) const;

  // The rows that are alone in a group, and so have nothing left.
  std::size_t singletons() const;

 private:
  double weight(std::size_t row) const { return weights_.empty() ? 1 : weights_[row]; }
  // The effects of centered values, numbered across the effects.
  std::vector<double> solve(std::span<const double> values, std::string_view name) const;
  // Adds each row's weighted value to each of its groups.
  template <class Value>
  std::vector<double> group_sums(Value value) const;
  double row_total(const std::vector<double>& effects, std::size_t row) const;
  std::size_t count_parameters() const;

  std::size_t rows_;
  // Groups are numbered across the effects, and each effect's start at its offset.
  Groups groups_;
  std::vector<std::uint32_t> offsets_;
  std::vector<double> weights_;
  // The total weight of each group.
  std::vector<double> sizes_;
  Lazy<std::size_t> parameters_;
  Lazy<ChainElimination> elimination_;
};

// How many of the values are 1, if all are 0 or 1.
std::optional<std::size_t> ones_of_dummy(std::span<const double> values);

// The response as the user gave it, before any effects were swept out.
inline const std::vector<double>& unswept_response(const Frame& frame) {
  return frame.response_before_sweep.empty() ? frame.response : frame.response_before_sweep;
}

}  // namespace bml
