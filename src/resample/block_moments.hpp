#pragma once

#include <span>
#include <vector>

#include "coding/codings.hpp"
#include "estimate/moments.hpp"
#include "space/blocks.hpp"

namespace bml {

using PairsByBlock = std::vector<std::vector<WeightedPair>>;

// Weights each pair by the codings that hold it. A pair that joins two blocks gives half to each.
PairsByBlock pairs_by_block(std::span<const CountedPair> pairs, const Blocks& blocks);

// The same with every pair once.
PairsByBlock pairs_by_block(std::span<const Pair> pairs, const Blocks& blocks);

// Each unit as half a pair with itself, whose moments are S = z z', D = 0.
PairsByBlock units_by_block(const Blocks& blocks);

struct BlockMoments {
  BlockMoments(const UnitRows& rows, const PairsByBlock& pairs);
  Moments without(std::size_t block) const;

  std::vector<Moments> blocks;
  Moments total;
};

}  // namespace bml
