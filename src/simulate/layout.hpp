#pragma once

#include "simulate/design.hpp"

namespace bml {

// A lattice goes row by row from (1, 1). In the layout `pairs`, rows 2i and 2i + 1 are a pair.
Points layout_points(const Layout& layout, const StreamKey& key);

inline bool is_random(const Layout& layout) {
  return layout.type == Layout::Type::uniform || layout.type == Layout::Type::clustered;
}

Graph layout_graph(const Points& points, const LayoutNeighbors& neighbors);

}  // namespace bml
