#pragma once

#include <vector>

#include "pairs/basis.hpp"
#include "sample/block_sums.hpp"

// The coefficients that X cannot identify without some block's rows, in rising order. The jackknife has no variance for
// them.
namespace bml {

// The blocks are of the basis's rows.
std::vector<std::size_t> terms_lost_with_a_block(const Basis& basis, const Blocks& blocks);

// For a frame with absorbed groups, as if those were dummies in X. The swept columns alone cannot tell, because
// sweeping spreads a local dummy over the whole map.
std::vector<std::size_t> terms_lost_beside_effects(const Frame& frame, const Basis& basis, const Locations& locations,
                                                   const Blocks& blocks);

}  // namespace bml
