#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "space/locations.hpp"

namespace bml {

// A row's position along a curve.
struct Place {
  std::uint64_t position;
  Unit row;
};

// Sorts the places along the curve. `is_before` breaks ties between rows at one position.
void sort_by_position(std::vector<Place>& places, const std::function<bool(Unit, Unit)>& is_before);

}  // namespace bml
