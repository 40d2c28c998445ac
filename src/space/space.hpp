#pragma once

#include <memory>
#include <vector>

#include "bml/graph.hpp"
#include "core/lazy.hpp"
#include "space/adjacency.hpp"
#include "space/locations.hpp"

namespace bml {

struct Panel;

// The data behind the public Graph: where the units are, which are neighbors, and the weights of their links.
struct Space {
  static const Space& of(const Graph& graph) { return *graph.space_; }
  static Graph as_graph(Space space) { return Graph(std::make_shared<Space>(std::move(space))); }

  Locations locations;
  // These lists are symmetric, so their pairs are the graph's edges.
  Adjacency neighbors;
  // Whether links were sought only within groups of rows, such as years.
  bool is_within_groups = false;

  // W before its rows are standardized, in step with the entries of `neighbors`. Empty where all are 1.
  std::vector<double> values{};
  bool has_symmetric_values = true;
  // This is null unless the rows are those of a panel.
  std::shared_ptr<const Panel> panel{};
  // Without coordinates, blocks are cut from the places that the graph alone gives the units.
  std::shared_ptr<const Lazy<Locations>> placement = std::make_shared<Lazy<Locations>>();

  std::size_t size() const { return locations.size(); }
  // Gives the space from which codings and blocks are formed: that of a panel's units, or else this one.
  const Space& units() const;

  // Calls visit(neighbor, value) for a row of W.
  template <class Visit>
  void each_link(Unit unit, Visit visit) const {
    if (values.empty()) {
      for (const Unit other : neighbors[unit]) visit(other, 1.0);
      return;
    }
    const double* value = values.data() + neighbors.start(unit);
    for (const Unit other : neighbors[unit]) visit(other, *value++);
  }
};

// Looks up the link from one unit to another as it was listed. The result is its value, 1 if it came without one, and
// nothing if it was not listed in that direction.
using ListedValue = std::function<std::optional<double>(Unit from, Unit to)>;

// Without `listed`, each link was listed both ways and had no value.
Graph make_graph(Locations locations, Adjacency symmetric_neighbors, const NeighborFilter& filter,
                 const ListedValue& listed = {});

// The connected components of a graph.
struct Pieces {
  std::size_t all() const { return linked + islands; }

  std::size_t linked = 0;
  std::size_t islands = 0;
};
Pieces count_pieces(const Space& space);

void validate(const NeighborFilter& filter, const Locations& locations);

// Whether the filter lets two units be neighbors.
bool admits(const NeighborFilter& filter, const Locations& locations, Unit a, Unit b);

// Refuses a graph that is too large, before it is built. `cause` names the setting.
void require_link_count(double links, std::size_t units, std::string_view cause);

}  // namespace bml
