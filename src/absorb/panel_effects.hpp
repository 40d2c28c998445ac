#pragma once

#include <optional>

#include "absorb/absorber.hpp"
#include "bml/frame.hpp"
#include "space/space.hpp"

namespace bml {

// Which of the absorbed effects is that of a panel's units, if any is.
std::optional<std::size_t> unit_effect_in(const Frame& frame, const Space& rows);

// What a variable is cleared of before a spatial lag: the units' effects, and then the periods' if they are absorbed
// too.
std::optional<Absorber> panel_effects(const Frame& frame, const Space& rows);

}  // namespace bml
