#include "absorb/chain_elimination.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace bml {

ChainElimination::ChainElimination(std::span<const double> diagonal, Links links) {
  // Eliminating a group costs the square of its links.
  constexpr std::size_t most_links = 32;
  std::vector<double> pivots(diagonal.begin(), diagonal.end());
  const auto inverse_pivot = [&](std::uint32_t group) {
    return pivots[group] > 1e-9 * diagonal[group] ? 1 / pivots[group] : 0;
  };

  std::set<std::pair<std::size_t, std::uint32_t>> by_links;
  for (std::uint32_t group = 0; group < links.size(); ++group) by_links.emplace(links[group].size(), group);
  while (!by_links.empty() && by_links.begin()->first <= most_links) {
    const std::uint32_t group = by_links.extract(by_links.begin()).value().second;
    const auto own = std::exchange(links[group], {});
    for (const auto& [other, entry] : own) {
      const double multiplier = entry * inverse_pivot(group);
      multipliers_.push_back({group, other, multiplier});
      by_links.erase({links[other].size(), other});
      links[other].erase(group);
      for (const auto& [third, third_entry] : own)
        (third == other ? pivots[other] : links[other][third]) -= multiplier * third_entry;
      by_links.emplace(links[other].size(), other);
    }
  }
  for (std::uint32_t group = 0; group < pivots.size(); ++group) inverse_pivots_.push_back(inverse_pivot(group));
}

std::vector<double> ChainElimination::solve(std::vector<double> sums) const {
  for (const Multiplier& entry : multipliers_) sums[entry.other] -= entry.value * sums[entry.eliminated];
  for (std::size_t group = 0; group < sums.size(); ++group) sums[group] *= inverse_pivots_[group];
  std::for_each(multipliers_.rbegin(), multipliers_.rend(),
                [&](const Multiplier& entry) { sums[entry.eliminated] -= entry.value * sums[entry.other]; });
  return sums;
}

}  // namespace bml
