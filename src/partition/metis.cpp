#include "partition/metis.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include <metis.h>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "partition/metis_isolation.hpp"

namespace bml {
namespace {

// Calls solve(units, starts, lists, result) with the graph in METIS's types.
template <class Solve>
std::vector<std::uint32_t> call_metis(const Adjacency& neighbors, Solve solve) {
  if (neighbors.entries() > std::numeric_limits<idx_t>::max()) {
    fail("the graph has {} links, which is more than METIS can order or cut. Use fewer neighbors.",
         grouped(neighbors.entries() / 2));
  }
  std::vector<idx_t> starts{0};
  std::vector<idx_t> lists;
  lists.reserve(neighbors.entries() + 1);
  for (Unit unit = 0; unit < neighbors.size(); ++unit) {
    lists.insert(lists.end(), neighbors[unit].begin(), neighbors[unit].end());
    starts.push_back(static_cast<idx_t>(lists.size()));
  }
  auto units = static_cast<idx_t>(neighbors.size());
  std::vector<idx_t> result(neighbors.size());

  const MetisIsolation isolation;
  if (solve(&units, starts.data(), lists.data(), result.data()) != METIS_OK)
    throw std::runtime_error("METIS failed; memory may be short.");
  return {result.begin(), result.end()};
}

}  // namespace

std::vector<std::uint32_t> partition_graph(const Adjacency& neighbors, std::size_t count) {
  std::vector<Unit> linked;
  std::vector<Unit> place(neighbors.size());
  for (Unit unit = 0; unit < neighbors.size(); ++unit) {
    place[unit] = linked.size();
    if (!neighbors[unit].empty()) linked.push_back(unit);
  }
  // METIS takes quadratic time in the islands, and fills whole parts with them, which then hold no pairs. So where they
  // are many, it cuts the linked units alone, and the islands are dealt out in order.
  const std::size_t islands = neighbors.size() - linked.size();
  if (linked.size() >= count && islands > std::min<std::size_t>(linked.size(), 10'000)) {
    const Adjacency among_linked(linked.size(), [&](Unit index, std::vector<Unit>& list) {
      for (const Unit other : neighbors[linked[index]]) list.push_back(place[other]);
    });
    const std::vector<std::uint32_t> linked_parts = partition_graph(among_linked, count);
    std::vector<std::uint32_t> parts(neighbors.size());
    for (Unit unit = 0; unit < parts.size(); ++unit)
      parts[unit] = neighbors[unit].empty() ? (unit - place[unit]) * count / islands : linked_parts[place[unit]];
    return parts;
  }
  return call_metis(neighbors, [&](idx_t* units, idx_t* starts, idx_t* lists, idx_t* part_of_unit) {
    auto part_count = static_cast<idx_t>(count);
    idx_t constraints = 1;
    idx_t edges_cut = 0;
    return METIS_PartGraphRecursive(units, &constraints, starts, lists, nullptr, nullptr, nullptr, &part_count, nullptr,
                                    nullptr, nullptr, &edges_cut, part_of_unit);
  });
}

std::vector<std::uint32_t> elimination_places(const Adjacency& neighbors) {
  return call_metis(neighbors, [&](idx_t* units, idx_t* starts, idx_t* lists, idx_t* places) {
    std::vector<idx_t> order(neighbors.size());
    return METIS_NodeND(units, starts, lists, nullptr, nullptr, order.data(), places);
  });
}

}  // namespace bml
