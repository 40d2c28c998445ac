#pragma once

#include <vector>

#include "bml/graph.hpp"
#include "space/adjacency.hpp"
#include "space/locations.hpp"

namespace bml {

// What a Graph holds.
struct Space {
  static const Space& of(const Graph& graph) { return *graph.space_; }
  static Graph as_graph(Space space) { return Graph(std::make_shared<Space>(std::move(space))); }

  Locations locations;
  Adjacency neighbors;
  // Each link once, sorted.
  std::vector<Pair> edges;
  // Whether links were sought only within groups of rows, such as years.
  bool is_within_groups = false;

  std::size_t size() const { return locations.size(); }
};

Graph make_graph(Locations locations, Adjacency symmetric_neighbors, const NeighborFilter& filter);

// The number of connected components. Each island is one.
std::size_t count_pieces(const Space& space);

void validate(const NeighborFilter& filter, const Locations& locations);

// Whether the filter lets two units be neighbors.
bool admits(const NeighborFilter& filter, const Locations& locations, Unit a, Unit b);

// Refuses a graph that is too large, before it is built. `cause` names the setting.
void require_link_count(double links, std::size_t units, std::string_view cause);

}  // namespace bml
