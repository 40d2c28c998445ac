#pragma once

#include <cstdint>
#include <vector>

#include "space/adjacency.hpp"

namespace bml {

// Cuts the graph into `count` parts of about equal size, across few edges. Gives each unit's part; some may be empty.
std::vector<std::uint32_t> partition_graph(const Adjacency& neighbors, std::size_t count);

// Each unit's place in a nested-dissection order, which keeps a Cholesky factor sparse.
std::vector<std::uint32_t> elimination_places(const Adjacency& neighbors);

}  // namespace bml
