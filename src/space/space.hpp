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

  std::size_t size() const { return locations.size(); }
};

Graph make_graph(Locations locations, Adjacency symmetric_neighbors);

void validate(const NeighborFilter& filter, const Locations& locations);

// Whether the filter lets two units be neighbors.
bool admits(const NeighborFilter& filter, const Locations& locations, Unit a, Unit b);

// Refuses a graph that is too large, before it is built. `cause` names the setting.
void require_link_count(double links, std::size_t units, std::string_view cause);

}  // namespace bml
