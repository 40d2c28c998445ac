#pragma once

#include <optional>

#include "pairs/moments.hpp"
#include "sample/block_sums.hpp"
#include "sample/effect_groups.hpp"

namespace bml {

// Absorbed effects are estimated from all rows, so a group that reaches across blocks carries one block's errors into
// the others. Deleting a block's pairs does not remove those, and the jackknife would miss their variance. This
// estimates the effects again without each block, and counts the change in the other pairs' moments as the block's.
//
// Each group that touches the block is estimated again with the other groups held fixed. That is exact for least
// squares with one set of effects, and in a balanced panel.
struct RefittedEffects {
  // `moments` are those of `pairs` of the rows, or in a panel of its units. `blocks` are of the rows.
  void add_to(BlockSums& moments, const PairsByBlock& pairs, const Panel* panel, const Blocks& blocks) const;

  const EffectGroups& groups;
  const UnitRows& rows;
  // The c under whose weights the effects were swept out of the rows. Without it they were swept by their means.
  std::optional<double> tuning{};
};

}  // namespace bml
