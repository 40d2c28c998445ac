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

  std::size_t units() const { return scales_.size(); }
  std::size_t effects() const { return effects_; }
  std::size_t count() const { return count_; }
  // A unit's group under each effect.
  std::span<const std::uint32_t> of(Unit unit) const { return {groups_.data() + unit * effects_, effects_}; }
  // The nonzero value of a unit's dummies. Like its other variables, they are scaled by the square root of its weight.
  double scale(Unit unit) const { return scales_[unit]; }

 private:
  std::size_t effects_;
  std::size_t count_ = 0;
  std::vector<std::uint32_t> groups_;
  std::vector<double> scales_;
};

}  // namespace bml
