#pragma once

#include <vector>

#include "coding/codings.hpp"
#include "pairs/sums.hpp"
#include "partition/blocks.hpp"

namespace bml {

// How to count a pair whose two units lie in different blocks.
enum class CrossingPairs {
  // Both blocks count the whole pair, so deleting either removes it. Variances need this: with halves, part of one
  // unit's error would be counted in the other unit's block, which understates the variance.
  in_both,
  // Each block counts half, so the blocks add up to the total. A larger group is split in proportion to its members.
  halved
};

// One list of pairs for each block, and a last list of the pairs counted twice, to subtract from the total. A Monte
// Carlo study reuses the lists for every data set. Larger groups are listed as the pairs within them.
using PairsByBlock = std::vector<std::vector<WeightedPair>>;
PairsByBlock pairs_by_block(const Pairing& pairing, const Blocks& blocks, CrossingPairs crossing);
PairsByBlock pairs_by_block(const Adjacency& graph, const Blocks& blocks, CrossingPairs crossing);
PairsByBlock pairs_by_block(std::span<const WeightedPair> pairs, const Blocks& blocks);
// Lists each unit as a pair with itself, with the weight 1/2.
PairsByBlock pairs_by_block(const Blocks& blocks);

// The sums over the pairs that touch each block, and the total, which counts each pair once. All start from `empty`.
struct BlockSums {
  // Each pair or group is weighted by the number of codings that contain it.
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
