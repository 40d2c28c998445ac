#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bml/frame.hpp"
#include "space/locations.hpp"

namespace bml {

// The dummies D of the absorbed fixed effects, stored as each unit's groups. All effects share one numbering.
class EffectGroups {
 public:
  EffectGroups(const Frame& frame, const Locations& locations);

  std::size_t units() const { return scales_.size() / effects_; }
  std::size_t effects() const { return effects_; }
  std::size_t count() const { return count_; }
  // A unit's group under each effect.
  std::span<const std::uint32_t> of(Unit unit) const { return {groups_.data() + unit * effects_, effects_}; }
  // The nonzero value of a unit's dummy under an effect: 1, or the variable of a slope. Like its other variables, it is
  // scaled by the square root of its weight. The first effect is no slope.
  double scale(Unit unit, std::size_t effect) const { return scales_[unit * effects_ + effect]; }

 private:
  std::size_t effects_;
  std::size_t count_ = 0;
  std::vector<std::uint32_t> groups_;
  std::vector<double> scales_;
};

}  // namespace bml
