#pragma once

#include <vector>

#include "sample/sample.hpp"

namespace bml {

// A patch is a set of neighboring rows that share a predictor's rare value, as the counties of a treated state do.
// Whatever else they share, such as a shock to that state, moves the coefficient as one error and not as many.
//
// Gives for each block or tile the patch that it most belongs to, or no_patch. What covers over a sixth of the map is
// no patch. Nor has a factor any whose levels divide the map among them, since those stand for their own shocks.
inline constexpr std::uint32_t no_patch = ~std::uint32_t{0};
const std::vector<std::uint32_t>& patches_by_block(const Sample& sample, std::size_t coefficient, Partition partition);

}  // namespace bml
