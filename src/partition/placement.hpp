#pragma once

#include "space/space.hpp"

namespace bml {

// Places the units of a graph in a plane, where distances follow the number of steps between them and each unit has an
// area of about 1. The rows of the result are the graph's units. Its components lie side by side, and small ones at one
// point each. Units without neighbors are dealt out evenly among the others.
Locations place_in_plane(const Adjacency& neighbors);

}  // namespace bml
