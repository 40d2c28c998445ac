#include <algorithm>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "neighbors/neighbor_rule.hpp"
#include "neighbors/point_search.hpp"
#include "space/space.hpp"

namespace bml {

Graph nearest_neighbors(const Points& points, std::size_t k, const NeighborFilter& filter) {
  Locations locations = locate(points);
  validate(filter, locations);
  const std::size_t units = locations.size();
  if (k == 0 || k >= units) {
    fail("neighbors.k is {}. With {} it must be from 1 to {}.", k, counted(units, "row"), grouped(units - 1));
  }
  // In the plane, making the lists symmetric leaves about 0.6 links for each entry.
  require_link_count(0.6 * static_cast<double>(units * k), units, fmt::format("neighbors.k = {}", k));
  const Adjacency nearest = make_point_search(locations, filter)->nearest_of_all(k);
  return make_graph(std::move(locations), nearest.symmetrized(), filter, [&](Unit from, Unit to) {
    const bool is_listed = std::binary_search(nearest[from].begin(), nearest[from].end(), to);
    return is_listed ? std::optional(1.0) : std::nullopt;
  });
}

Graph distance_neighbors(const Points& points, double radius, const NeighborFilter& filter) {
  if (!(radius > 0)) fail("neighbors.radius is {}. It must be above 0.", radius);
  Locations locations = locate(points);
  validate(filter, locations);
  const auto search = make_point_search(locations, filter);
  const auto lister = [&](Unit unit, std::vector<Unit>& list) { search->within(unit, radius, list); };
  const std::size_t units = locations.size();
  require_link_count(estimate_entries(units, lister) / 2, units, fmt::format("neighbors.radius = {}", radius));
  Adjacency neighbors(units, lister);
  return make_graph(std::move(locations), std::move(neighbors), filter);
}

Graph point_neighbors(const Points& points, const NeighborRule& rule, const NeighborFilter& filter) {
  switch (rule.type) {
    case NeighborRule::Type::knn: return nearest_neighbors(points, rule.k, filter);
    case NeighborRule::Type::distance: return distance_neighbors(points, rule.radius, filter);
    case NeighborRule::Type::rook: return grid_neighbors(points, Contiguity::rook, filter);
    case NeighborRule::Type::queen: return grid_neighbors(points, Contiguity::queen, filter);
    default: throw std::logic_error("this kind of graph needs more than points");
  }
}

}  // namespace bml
