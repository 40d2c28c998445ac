#pragma once

#include "partition/blocks.hpp"
#include "partition/cut_rule.hpp"

namespace bml {

// Bisects the points recursively across their longer side, into `count` blocks of equal size, or one per location if
// those are fewer. Ties go by row, and no cut splits a location unless there is only one.
Blocks bisected(const Locations& locations, std::size_t count, SpareBlocks spare = SpareBlocks::go_to_other_side);

}  // namespace bml
