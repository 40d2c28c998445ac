#pragma once

#include "partition/blocks.hpp"

namespace bml {

// Cuts the points across their longer side, again and again, into so many blocks of equal size, or into one for each
// location if those are fewer. Ties go by row, and no cut splits a location unless there is only one.
Blocks bisected(const Locations& locations, std::size_t count);

}  // namespace bml
