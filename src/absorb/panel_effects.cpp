#include "absorb/panel_effects.hpp"

#include "space/panel.hpp"

namespace bml {
namespace {

std::optional<std::size_t> effect_with_groups(const Frame& frame, const Space& rows,
                                              const std::vector<std::uint32_t>& of_slot) {
  for (std::size_t effect = 0; effect < frame.absorbed_groups.size(); ++effect) {
    if (are_same_groups(rows.locations, frame.absorbed_groups[effect], of_slot)) return effect;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> unit_effect_in(const Frame& frame, const Space& rows) {
  return rows.panel ? effect_with_groups(frame, rows, rows.panel->unit_of_slot) : std::nullopt;
}

std::optional<Absorber> panel_effects(const Frame& frame, const Space& rows) {
  const auto units = unit_effect_in(frame, rows);
  if (!units) return std::nullopt;
  Absorber::Groups groups{frame.absorbed_groups[*units]};
  if (const auto periods = effect_with_groups(frame, rows, rows.panel->period_of_slot))
    groups.push_back(frame.absorbed_groups[*periods]);
  return std::optional<Absorber>(std::in_place, std::move(groups), frame.weights);
}

}  // namespace bml
