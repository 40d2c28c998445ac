#include "sample/effect_groups.hpp"

#include <algorithm>
#include <cmath>

#include "absorb/varying_slopes.hpp"

namespace bml {

EffectGroups::EffectGroups(const Frame& frame, const Locations& locations)
    : effects_(frame.absorbed_groups.size() + frame.absorbed_slopes.size()),
      groups_(locations.size() * effects_),
      scales_(groups_.size()) {
  const OrthogonalSlopes slopes(frame);
  // Numbering the groups in the order of the map keeps those of neighbors close in memory.
  constexpr std::uint32_t unseen = ~std::uint32_t{0};
  for (std::size_t effect = 0; effect < effects_; ++effect) {
    const std::vector<std::uint32_t>& of_row = *groups_of_all_effects(frame)[effect];
    std::vector<std::uint32_t> numbers(std::ranges::max(of_row) + std::size_t{1}, unseen);
    for (Unit unit = 0; unit < units(); ++unit) {
      const Unit row = locations.row_of_unit[unit];
      std::uint32_t& number = numbers[of_row[row]];
      if (number == unseen) number = count_++;
      groups_[unit * effects_ + effect] = number;
      scales_[unit * effects_ + effect] =
          slopes.value(effect, row) * (frame.weights.empty() ? 1 : std::sqrt(frame.weights[row]));
    }
  }
}

}  // namespace bml
