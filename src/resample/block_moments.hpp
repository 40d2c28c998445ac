#pragma once

#include <span>
#include <vector>

#include "coding/codings.hpp"
#include "estimate/moments.hpp"
#include "space/blocks.hpp"

namespace bml {

// What becomes of a pair whose units are in two blocks.
enum class CrossingPairs {
  // Each block has all of it, so it leaves with either. Variances need this: with halves, a part of one unit's error
  // would be counted in the other unit's block, which hides variance.
  in_both,
  // Each block has half of it, so that the blocks add up to the total.
  halved
};

// The moments of the pairs that touch each block, and of all pairs once.
struct BlockMoments {
  // Each pair is weighted by the codings that hold it.
  static BlockMoments of_pairs(const UnitRows& rows, std::span<const CountedPair> pairs, const Blocks& blocks);
  static BlockMoments of_pairs(const UnitRows& rows, std::span<const Pair> pairs, const Blocks& blocks,
                               CrossingPairs crossing = CrossingPairs::in_both);
  // Each unit counts as half a pair with itself, whose moments are S = z z' and D = 0.
  static BlockMoments of_units(const UnitRows& rows, const Blocks& blocks);

  Moments without(std::size_t block) const;

  std::vector<Moments> blocks;
  Moments total;
};

}  // namespace bml
