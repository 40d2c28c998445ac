#pragma once

#include <algorithm>
#include <cstddef>

// The rules of one cut, which large and small sets of units follow alike.
namespace bml {

// What becomes of the blocks of a side that has too few locations for them.
enum class SpareBlocks { go_to_other_side, stay_empty };

inline std::size_t units_wanted_low(std::size_t units, std::size_t blocks) { return units * (blocks / 2) / blocks; }

// The cut would fall among the units of one location, from `begin` to `end`. It moves to their nearer end, unless that
// would leave a side empty.
inline std::size_t cut_between_locations(std::size_t wanted, std::size_t begin, std::size_t end, std::size_t units) {
  return begin == 0 || (end < units && end - wanted < wanted - begin) ? end : begin;
}

inline std::size_t blocks_of_low_side(std::size_t blocks, std::size_t low_locations, std::size_t high_locations,
                                      SpareBlocks spare) {
  if (spare == SpareBlocks::stay_empty) return blocks / 2;
  return std::clamp(blocks / 2, blocks - std::min(blocks, high_locations), low_locations);
}

}  // namespace bml
