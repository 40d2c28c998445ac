#include "sample/effect_groups.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"

namespace bml {

EffectGroups::EffectGroups(const Frame& frame, const Locations& locations)
    : effects_(frame.absorbed_groups.size()), groups_(locations.size() * effects_), scales_(locations.size(), 1) {
  // Numbering the groups in the order of the map keeps those of neighbors close in memory.
  constexpr std::uint32_t unseen = ~std::uint32_t{0};
  for (std::size_t effect = 0; effect < effects_; ++effect) {
    const std::vector<std::uint32_t>& of_row = frame.absorbed_groups[effect];
    std::vector<std::uint32_t> numbers(std::ranges::max(of_row) + std::size_t{1}, unseen);
    for (Unit unit = 0; unit < units(); ++unit) {
      std::uint32_t& number = numbers[of_row[locations.row_of_unit[unit]]];
      if (number == unseen) number = count_++;
      groups_[unit * effects_ + effect] = number;
    }
  }
  parallel_each(frame.weights.size(),
                [&](Unit unit) { scales_[unit] = std::sqrt(frame.weights[locations.row_of_unit[unit]]); });
}

}  // namespace bml
