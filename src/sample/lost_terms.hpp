#pragma once

#include "pairs/basis.hpp"
#include "sample/block_sums.hpp"

// A coefficient is "lost" if X no longer identifies it once some block's rows are deleted, so the jackknife has no
// variance for it. Both functions give the lost directions of the basis, as orthonormal columns.
namespace bml {

// The blocks must partition the rows of the basis, which in a panel are not the units.
Matrix directions_lost_with_a_block(const Basis& basis, const Blocks& blocks);

// Treats the frame's absorbed effects as dummies in X. The demeaned columns alone cannot show a loss, because demeaning
// spreads a local dummy over the whole map.
Matrix directions_lost_beside_effects(const Frame& frame, const Basis& basis, const Blocks& blocks);

}  // namespace bml
