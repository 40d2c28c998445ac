#pragma once

#include <span>

#include "neighbors/contiguity.hpp"

namespace bml {

struct BorderRule {
  Contiguity contiguity;
  // Borders this close count as touching. It is in meters on the globe, and at least a billionth of the map's extent.
  double gap;
  bool geographic;
  // The rows' groups, if only those of one group are neighbors.
  std::span<const std::uint32_t> within;
};

// Finds the links, other than the known ones, between polygons whose borders come within the gap. Under rook contiguity
// they must do so for longer than both 5 times the gap and a millionth of the map's extent.
std::vector<Link> further_border_links(std::span<const Ring> rings, std::size_t rows, std::span<const Link> known,
                                       const BorderRule& rule);

}  // namespace bml
