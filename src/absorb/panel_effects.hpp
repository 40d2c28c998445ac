#pragma once

#include <optional>

#include "absorb/absorber.hpp"
#include "bml/frame.hpp"
#include "space/space.hpp"

namespace bml {

// Returns the position of a panel's unit fixed effect among the absorbed effects, if it is one of them.
std::optional<std::size_t> unit_effect_in(const Frame& frame, const Space& rows);

// Returns the effects to remove before taking a spatial lag: the unit effects, with any absorbed period effects.
std::optional<Absorber> panel_effects(const Frame& frame, const Space& rows);

}  // namespace bml
