#pragma once

#include <cstddef>

#include "bml/graph.hpp"

namespace bml {

// A kind of graph with its setting.
struct NeighborRule {
  // `pairs` links the two rows of each given pair, and nothing else.
  enum class Type { knn, distance, rook, queen, pairs, file };

  Type type = Type::knn;
  std::size_t k = 6;
  double radius = 0;
  bool directed = false;
  LinkValues values = LinkValues::binary;
  bool operator==(const NeighborRule&) const = default;
};

// Builds the graph of a rule that needs only points.
Graph point_neighbors(const Points& points, const NeighborRule& rule, const NeighborFilter& filter);

}  // namespace bml
