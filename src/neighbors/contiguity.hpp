#pragma once

#include <span>
#include <vector>

#include "space/locations.hpp"

namespace bml {

// A closed outline, outer or inner, of the polygon in a row. The last vertex may repeat the first.
struct Ring {
  std::size_t row;
  std::vector<Point2> vertices;
};

// Links polygons that share a vertex (queen) or two consecutive vertices (rook), by sorting them.
// Vertices count as one within about a billionth of the map's extent.
std::vector<Link> contiguity_links(std::span<const Ring> rings, std::size_t rows, Contiguity contiguity);

}  // namespace bml
