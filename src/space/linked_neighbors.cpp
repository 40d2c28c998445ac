

#include "core/fail.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

Adjacency adjacency_of(const Locations& locations, std::span<const Link> links, const NeighborFilter& filter) {
  validate(filter, locations);
  std::vector<Pair> pairs;
  pairs.reserve(links.size());
  for (const Link link : links) {
    if (link.first >= locations.size() || link.second >= locations.size()) {
      fail("the link ({}, {}) is outside the data. Rows count from 0 to {}.", link.first, link.second,
           locations.size() - 1);
    }
    const Pair pair = ordered_pair(locations.unit_of_row[link.first], locations.unit_of_row[link.second]);
    if (admits(filter, locations, pair.first, pair.second)) pairs.push_back(pair);
  }
  return Adjacency::from_pairs(locations.size(), pairs);
}

// Without coordinates, a breadth-first order keeps neighbors close in memory.
std::vector<Unit> breadth_first_order(const Adjacency& neighbors) {
  std::vector<Unit> order;
  std::vector<bool> seen(neighbors.size());
  const auto reach = [&](Unit unit) {
    if (!seen[unit]) order.push_back(unit);
    seen[unit] = true;
  };
  std::size_t next = 0;
  for (Unit start = 0; start < neighbors.size(); ++start) {
    for (reach(start); next < order.size(); ++next) {
      for (const Unit neighbor : neighbors[order[next]]) reach(neighbor);
    }
  }
  return order;
}

Graph link(Locations locations, std::span<const Link> links, const NeighborFilter& filter) {
  Adjacency neighbors = adjacency_of(locations, links, filter);
  require_link_count(static_cast<double>(neighbors.entries()) / 2, locations.size(), "the list of neighbors");
  return make_graph(std::move(locations), std::move(neighbors), filter);
}

}  // namespace

Graph linked_neighbors(const Points& points, std::span<const Link> links, const NeighborFilter& filter) {
  return link(locate(points), links, filter);
}

Graph linked_neighbors(std::size_t rows, std::span<const Link> links, const NeighborFilter& filter) {
  const Adjacency by_row = adjacency_of(in_row_order(rows), links, filter);
  return link(in_order(breadth_first_order(by_row)), links, filter);
}

}  // namespace bml
