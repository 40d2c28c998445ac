#pragma once

#include <array>
#include <span>

#include "neighbors/contiguity.hpp"

namespace bml {

using Segment = std::array<Point2, 2>;

// Whether two borders come within a gap of each other, along more than a length unless that is 0.
using BordersMeet = bool (*)(std::span<const Segment>, std::span<const Segment>, double gap, double length);

struct BorderRule {
  Contiguity contiguity;
  // In meters on the globe. It is at least a billionth of the map's extent.
  double gap;
  bool geographic;
  // The rows' groups, if only those of one group are neighbors.
  std::span<const std::uint32_t> within;
  BordersMeet meet;
};

// The links, beyond the known ones, of polygons whose borders meet. Rooks must do so along 5 times the gap, and a
// millionth of the map's extent.
std::vector<Link> further_border_links(std::span<const Ring> rings, std::size_t rows, std::span<const Link> known,
                                       const BorderRule& rule);

}  // namespace bml
