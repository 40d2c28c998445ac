#pragma once

#include <span>

#include "neighbors/contiguity.hpp"

namespace bml {

struct BorderRule {
  Contiguity contiguity;
  // In meters on the globe. It is at least a billionth of the map's extent.
  double gap;
  bool geographic;
  // The rows' groups, if only those of one group are neighbors.
  std::span<const std::uint32_t> within;
};

// The links, beyond the known ones, of polygons whose borders meet. Rooks must do so along 5 times the gap, and a
// millionth of the map's extent.
std::vector<Link> further_border_links(std::span<const Ring> rings, std::size_t rows, std::span<const Link> known,
                                       const BorderRule& rule);

}  // namespace bml
