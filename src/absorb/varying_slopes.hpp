#pragma once

#include <span>
#include <vector>

#include "bml/frame.hpp"

namespace bml {

// Makes each absorbed slope's variable orthogonal, within each of its groups, to the constant if that group has an
// effect too, and to the earlier slopes of the same groups. They span the same, and can then be solved for one by one.
class OrthogonalSlopes {
 public:
  OrthogonalSlopes() = default;
  // `levels` has the groups of the effects that are no slopes. `weights` may be empty.
  OrthogonalSlopes(const std::vector<std::vector<std::uint32_t>>& levels, std::span<const VaryingSlope> slopes,
                   std::span<const double> weights);
  explicit OrthogonalSlopes(const Frame& frame)
      : OrthogonalSlopes(frame.absorbed_groups, frame.absorbed_slopes, frame.weights) {}

  // The effects count from the first of the levels, and the slopes follow those. An effect of levels has the value 1.
  double value(std::size_t effect, std::size_t row) const {
    return effect < levels_ ? 1 : values_[effect - levels_][row];
  }
  // Turns coefficients by effect and group into those of the variables as they were given.
  void restore(std::vector<std::vector<double>>& coefficients) const;

 private:
  // In each group, so much of the earlier effect was taken out of the later.
  struct Projection {
    std::size_t later;
    std::size_t earlier;
    std::vector<double> by_group;
  };

  std::size_t levels_ = 0;
  std::vector<std::vector<double>> values_;
  std::vector<Projection> projections_;
};

// Lists the groups of all of a frame's effects: those of levels, and then the slopes.
std::vector<const std::vector<std::uint32_t>*> groups_of_all_effects(const Frame& frame);

}  // namespace bml
