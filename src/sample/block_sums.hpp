#pragma once

#include <span>
#include <vector>

#include "coding/codings.hpp"
#include "pairs/sums.hpp"
#include "partition/blocks.hpp"

namespace bml {

// What becomes of a pair whose units are in two blocks.
enum class CrossingPairs {
  // Each block has all of it, so it leaves with either. Variances need this: with halves, a part of one unit's error
  // would be counted in the other unit's block, which hides variance.
  in_both,
  // Each block has half of it, so that the blocks add up to the total. A group is shared out by its members.
  halved
};

// A list for each block, and then one of what the blocks together hold too often. A study sums them again and again.
// Larger groups are listed as the pairs within them.
using PairsByBlock = std::vector<std::vector<WeightedPair>>;
PairsByBlock pairs_by_block(const Pairing& pairing, const Blocks& blocks, CrossingPairs crossing);
PairsByBlock pairs_by_block(const Adjacency& graph, const Blocks& blocks, CrossingPairs crossing);
// Each unit is half a pair with itself.
PairsByBlock pairs_by_block(const Blocks& blocks);

// The sums over the pairs that touch each block, and over all pairs once. `empty` says which kind of sums.
struct BlockSums {
  // Each pair or group is weighted by the codings that hold it.
  static BlockSums of_pairs(const Sums& empty, const Pairing& pairing, const Blocks& blocks,
                            CrossingPairs crossing = CrossingPairs::in_both);
  // Each edge counts once.
  static BlockSums of_pairs(const Sums& empty, const Adjacency& graph, const Blocks& blocks,
                            CrossingPairs crossing = CrossingPairs::in_both);
  static BlockSums of_lists(const Sums& empty, const PairsByBlock& lists);
  // Each unit counts as half a pair with itself, whose moments are S = z z' and D = 0.
  static BlockSums of_units(const Sums& empty, const Blocks& blocks);

  std::unique_ptr<Sums> without(std::size_t block) const;

  std::vector<std::unique_ptr<Sums>> blocks;
  std::unique_ptr<Sums> total;
};

}  // namespace bml
