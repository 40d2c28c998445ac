#include "space/space.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/pages.hpp"
#include "core/wording.hpp"
#include "space/link_values.hpp"
#include "space/panel.hpp"

namespace bml {

Graph::Graph(std::shared_ptr<const Space> space) : space_(std::move(space)) {}
std::size_t Graph::size() const { return space_->size(); }
std::size_t Graph::edge_count() const { return space_->neighbors.pair_count(); }

std::vector<std::size_t> Graph::neighbors(std::size_t row) const {
  const Locations& locations = space_->locations;
  std::vector<std::size_t> rows;
  for (const Unit unit : space_->neighbors[locations.unit_of_row.at(row)]) rows.push_back(locations.row_of_unit[unit]);
  std::sort(rows.begin(), rows.end());
  return rows;
}

std::vector<std::size_t> Graph::islands() const {
  std::vector<std::size_t> rows;
  for (Unit unit = 0; unit < size(); ++unit) {
    if (space_->neighbors[unit].empty()) rows.push_back(space_->locations.row_of_unit[unit]);
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

const Space& Space::units() const { return panel ? Space::of(panel->units) : *this; }

Graph make_graph(Locations locations, Adjacency symmetric_neighbors, const NeighborFilter& filter,
                 const ListedValue& listed) {
  Space space{std::move(locations), std::move(symmetric_neighbors), !filter.within.empty()};
  set_link_values(space, filter, listed);
  return Space::as_graph(std::move(space));
}

// This is union-find, with each unit pointing to an earlier one. Edges within chunks go first, then those between.
Pieces count_pieces(const Space& space) {
  auto parents = mapped_vector<Unit>(space.size());
  const auto root_of = [parent = parents.data()](Unit unit) {
    while (parent[unit] != unit) unit = parent[unit] = parent[parent[unit]];
    return unit;
  };
  const auto join = [&](Unit a, Unit b) {
    const Pair roots = ordered_pair(root_of(a), root_of(b));
    parents[roots.second] = roots.first;
  };
  const auto join_within = [&](Chunk chunk) {
    std::vector<Pair> crossing;
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      parents[unit] = unit;
      for (const Unit other : space.neighbors[unit]) {
        if (other > unit) break;
        if (other < chunk.begin) {
          crossing.push_back({other, unit});
        } else if (parents[other] != parents[unit]) {
          join(other, unit);
        }
      }
    }
    return crossing;
  };
  for (const std::vector<Pair>& crossing : parallel_parts(space.size(), join_within)) {
    for (const Pair edge : crossing) join(edge.first, edge.second);
  }
  Pieces pieces;
  for (Unit unit = 0; unit < space.size(); ++unit) {
    if (parents[unit] == unit) ++(space.neighbors[unit].empty() ? pieces.islands : pieces.linked);
  }
  return pieces;
}

void validate(const NeighborFilter& filter, const Locations& locations) {
  if (!filter.within.empty() && filter.within.size() != locations.size()) {
    fail("neighbors.within has {} labels for {} rows. Give one a row.", filter.within.size(), locations.size());
  }
  if (filter.values == LinkValues::inverse_distance && !locations.has_coordinates())
    fail(R"(neighbors.values "inverse_distance" needs coordinates. Give data.coordinates.)");
  if (!filter.min_distance) return;
  if (!(*filter.min_distance >= 0)) fail("neighbors.min_distance is {}. It must be 0 or more.", *filter.min_distance);
  if (!locations.has_coordinates()) fail("neighbors.min_distance needs coordinates. Give data.coordinates.");
}

bool admits(const NeighborFilter& filter, const Locations& locations, Unit a, Unit b) {
  const auto& rows = locations.row_of_unit;
  if (!filter.within.empty() && filter.within[rows[a]] != filter.within[rows[b]]) return false;
  return !filter.min_distance || locations.distance(a, b) > *filter.min_distance;
}

void require_link_count(double links, std::size_t units, std::string_view cause) {
  // A link is stored in both directions, twice while they are made symmetric, plus a share of the rows' own memory.
  constexpr double bytes_per_link = 32;
  const std::string size = fmt::format("{} gives about {} links", cause, grouped(std::llround(links)));
  constexpr std::string_view advice = "Pairs need only a few neighbors a row, such as the 6 nearest.";
  if (links > static_cast<double>(limits::links(units))) {
    fail("{}, which need {} of memory. The limit for {} is {} links. {}", size, byte_size(links * bytes_per_link),
         counted(units, "row"), grouped(limits::links(units)), advice);
  }
  require_memory(links * bytes_per_link, size + ", which", advice);
}

}  // namespace bml
