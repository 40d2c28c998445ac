#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "absorb/chain_elimination.hpp"
#include "absorb/varying_slopes.hpp"
#include "bml/frame.hpp"
#include "core/lazy.hpp"
#include "formula/formula.hpp"
#include "table/table.hpp"

namespace bml {

// Applies the within transformation: it sweeps the group means of absorbed fixed effects out of variables, without
// storing any dummies. If there are no such effects, it changes nothing.
class Absorber {
 public:
  // groups[effect][row] is the row's group under that fixed effect.
  using Groups = std::vector<std::vector<std::uint32_t>>;

  // With weights, one a row, the means are weighted. The slopes count as further effects, after those of the groups.
  explicit Absorber(Groups groups, std::vector<double> weights = {}, std::vector<VaryingSlope> slopes = {});
  // Takes the effects that were swept out of a frame, and its weights.
  explicit Absorber(const Frame& frame) : Absorber(frame.absorbed_groups, frame.weights, frame.absorbed_slopes) {}
  // The table holds the effects' columns as labels.
  Absorber(const Formula& formula, const Table& table, std::vector<double> weights = {});

  // Replaces the values by their residuals from a regression on all the dummies. `name` is for messages.
  void remove_effects(std::span<double> values, std::string_view name) const;
  // Also returns the dummies' coefficients, by effect and group. Every effect of levels after the first has mean 0.
  std::vector<std::vector<double>> take_effects(std::span<double> values, std::string_view name) const;
  // Removes the effects, and fails if they explain the variable completely.
  void sweep(std::span<double> values, std::string_view name) const;
  // Removes the effects from a variable that the model can do without, which is set to 0 if they explain it completely.
  void sweep_or_clear(std::span<double> values, std::string_view name) const;
  // Sweeps the predictors, the instruments and any response, and drops the intercept, which the effects span. The frame
  // keeps a copy of the original response, and with `keeps_all_before` of the other variables too.
  void sweep(Frame& frame, bool keeps_all_before = false) const;

  // Counts the effects' degrees of freedom.
  std::size_t parameters() const {
    return parameters_.get([&] { return count_parameters(); });
  }
  // Counts the rows that are alone in a group, which their effect fits exactly.
  std::size_t singletons() const;

 private:
  double weight(std::size_t row) const { return weights_.empty() ? 1 : weights_[row]; }
  // Solves for the fixed effects of centered values. The result holds all effects' groups in one vector.
  std::vector<double> solve(std::span<const double> values, std::string_view name) const;
  // Adds each row's weighted value to each of its groups, for a slope times its variable.
  template <class Value>
  std::vector<double> group_sums(Value value) const;
  double row_total(const std::vector<double>& effects, std::size_t row) const;
  std::size_t count_parameters() const;
  ChainElimination::Links links() const;

  std::size_t levels() const { return groups_.size() - slopes_.size(); }

  std::size_t rows_;
  std::vector<VaryingSlope> slopes_;
  OrthogonalSlopes orthogonal_;
  // The groups of all effects share one numbering, in which each effect starts at its entry of `offsets_`.
  Groups groups_;
  std::vector<std::uint32_t> offsets_;
  std::vector<double> weights_;
  // The total weight of each group, or for a slope the weighted squares of its variable.
  std::vector<double> sizes_;
  Lazy<std::size_t> parameters_;
  Lazy<ChainElimination> elimination_;
};

// Splits each group by a column's codes, and numbers the groups from 0 in the order of their first rows.
void refine_groups(std::vector<std::uint32_t>& groups, const std::vector<std::uint32_t>& codes);

// Counts the ones of a dummy variable, or returns nothing if some value is neither 0 nor 1.
std::optional<std::size_t> ones_of_dummy(std::span<const double> values);

// A variable that has one value in over two thirds of the rows is described by the others, each with its value. For
// any other variable the list is empty.
using RareValues = std::vector<std::pair<std::uint32_t, double>>;
RareValues rare_values_of(std::span<const double> values);

// The response as the user gave it, before any effects were swept out.
inline const std::vector<double>& unswept_response(const Frame& frame) {
  return frame.response_before_sweep.empty() ? frame.response : frame.response_before_sweep;
}

}  // namespace bml
