#pragma once

#include "partition/blocks.hpp"

namespace bml {

// Bisects the points recursively across their longer side, into `count` blocks of equal size, or one per location if
// those are fewer. Ties go by row, and no cut splits a location unless there is only one.
Blocks bisected(const Locations& locations, std::size_t count);

}  // namespace bml
