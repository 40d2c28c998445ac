#pragma once

#include <span>
#include <vector>

#include "coding/codings.hpp"
#include "estimate/moments.hpp"
#include "space/blocks.hpp"

namespace bml {

// Moments summed by block. A pair that joins two blocks gives half to each.
struct BlockMoments {
  // Each pair is weighted by the codings that hold it.
  static BlockMoments of_pairs(const UnitRows& rows, std::span<const CountedPair> pairs, const Blocks& blocks);
  static BlockMoments of_pairs(const UnitRows& rows, std::span<const Pair> pairs, const Blocks& blocks);
  // Each unit counts as half a pair with itself, whose moments are S = z z' and D = 0.
  static BlockMoments of_units(const UnitRows& rows, const Blocks& blocks);

  Moments without(std::size_t block) const;

  std::vector<Moments> blocks;
  Moments total;
};

}  // namespace bml
