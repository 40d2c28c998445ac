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
  // Corrects `moments`, the sums over `pairs`. In a panel the pairs join units, while `blocks` partition the rows.
  void add_to(BlockSums& moments, const PairsByBlock& pairs, const Panel* panel, const Blocks& blocks) const;

  const EffectGroups& groups;
  const UnitRows& rows;
  // The constant c at which PairAbsorber removed the effects from the rows. Without it, group means were subtracted.
  std::optional<double> tuning{};
};

}  // namespace bml
