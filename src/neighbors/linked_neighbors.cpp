#include <algorithm>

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

// A sorted list of ((from, to), value).
using ValuedLinks = std::vector<std::pair<std::pair<Unit, Unit>, double>>;

ValuedLinks valued_links(const Locations& locations, std::span<const Link> links, const NeighborFilter& filter) {
  const bool has_values = filter.values == LinkValues::given && !filter.given_values.empty();
  if (has_values && filter.given_values.size() != links.size())
    fail("there are {} values for {} links. Give one a link.", filter.given_values.size(), links.size());
  ValuedLinks valued;
  for (std::size_t index = 0; index < links.size(); ++index) {
    const double value = has_values ? filter.given_values[index] : 1;
    if (!(value >= 0 && value < 1e100))
      fail("link {} has the value {}. It must be finite, and not negative.", index + 1, value);
    valued.push_back({{locations.unit_of_row[links[index].first], locations.unit_of_row[links[index].second]}, value});
  }
  std::sort(valued.begin(), valued.end());
  const auto clash = std::adjacent_find(valued.begin(), valued.end(), [](const auto& a, const auto& b) {
    return a.first == b.first && a.second != b.second;
  });
  if (clash != valued.end())
    fail("a link is listed twice, with the values {} and {}. Remove one.", clash[0].second, clash[1].second);
  return valued;
}

Graph link(Locations locations, std::span<const Link> links, const NeighborFilter& filter) {
  Adjacency neighbors = adjacency_of(locations, links, filter);
  require_link_count(static_cast<double>(neighbors.entries()) / 2, locations.size(), "the list of neighbors");
  if (!filter.directed && filter.values != LinkValues::given)
    return make_graph(std::move(locations), std::move(neighbors), filter);
  const ValuedLinks valued = valued_links(locations, links, filter);
  return make_graph(std::move(locations), std::move(neighbors), filter, [&](Unit from, Unit to) {
    const auto found = std::lower_bound(valued.begin(), valued.end(), ValuedLinks::value_type{{from, to}, 0});
    return found != valued.end() && found->first == std::pair(from, to) ? std::optional(found->second) : std::nullopt;
  });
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
