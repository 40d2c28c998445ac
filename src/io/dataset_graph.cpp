#include "io/dataset_graph.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "io/weights_join.hpp"
#include "space/point_search.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

// The least radius, rounded up to four digits, that gives a neighbor to every island that can have one.
double connecting_radius(const Locations& locations, const NeighborFilter& filter,
                         const std::vector<std::size_t>& islands) {
  const auto search = make_point_search(locations, filter);
  const Adjacency::Lister list_nearest = search->nearest(1);
  double radius = 0;
  for (const std::size_t row : islands) {
    std::vector<Unit> nearest;
    list_nearest(locations.unit_of_row[row], nearest);
    if (!nearest.empty()) radius = std::max(radius, locations.distance(locations.unit_of_row[row], nearest[0]));
  }
  if (radius == 0) return 0;
  const double step = std::pow(10, std::floor(std::log10(radius)) - 3);
  return std::ceil(radius / step * (1 - 1e-12)) * step;
}

void note_islands(Dataset& dataset, const Graph& graph, const NeighborRule& rule, const NeighborFilter& filter) {
  const std::vector<std::size_t> islands = graph.islands();
  if (islands.empty() || rule.type == NeighborRule::Type::pairs) return;
  std::vector<std::string> ids;
  ids.reserve(islands.size());
  for (const std::size_t row : islands) ids.push_back(dataset.ids.kept.text(row));
  std::string message =
      fmt::format("{}, without neighbors and so never paired: {} {}.", counted(islands.size(), "island"),
                  dataset.ids.from_column ? "id" : "row", listed(ids, 20));
  if (rule.type == NeighborRule::Type::distance) {
    const double radius = connecting_radius(Space::of(graph).locations, filter, islands);
    if (radius > 0) message += fmt::format(" A neighbors.radius of {:.10g} would connect them.", radius);
  }
  dataset.warnings.push_back({"islands", message});
}

Graph linked_graph(const Dataset& dataset, const std::vector<Link>& links, const NeighborFilter& filter) {
  return dataset.points ? linked_neighbors(*dataset.points, links, filter)
                        : linked_neighbors(dataset.table.rows(), links, filter);
}

bool is_contiguity(NeighborRule::Type type) {
  return type == NeighborRule::Type::rook || type == NeighborRule::Type::queen;
}

Graph build_graph(Dataset& dataset, const NeighborConfig& config, const CodingOptions& codings,
                  const NeighborFilter& filter, Inputs& inputs) {
  const NeighborRule::Type type = config.rule.type;
  if (type == NeighborRule::Type::file)
    return linked_graph(dataset, join_weights(WeightsFile(config.file, inputs), dataset), filter);
  if (type == NeighborRule::Type::pairs) {
    std::vector<Link> links;
    for (const std::vector<Link>& coding : codings.given) links.insert(links.end(), coding.begin(), coding.end());
    return linked_graph(dataset, links, filter);
  }
  if (is_contiguity(type) && !dataset.rings.empty()) {
    const Contiguity contiguity = type == NeighborRule::Type::rook ? Contiguity::rook : Contiguity::queen;
    return linked_graph(dataset, contiguity_links(dataset.rings, dataset.table.rows(), contiguity), filter);
  }
  if (!dataset.points) fail("{} has no geometry. Give data.coordinates, or neighbors.file.", dataset.table.source);
  return point_neighbors(*dataset.points, config.rule, filter);
}

}  // namespace

void add_graph_needs(DataNeeds& needs, const NeighborConfig& config, Inputs& inputs) {
  if (config.within) needs.labels.push_back(*config.within);
  if (config.rule.type == NeighborRule::Type::file) needs.fallback_id = WeightsFile(config.file, inputs).id_column();
  needs.rings = needs.rings || is_contiguity(config.rule.type);
}

Graph dataset_graph(Dataset& dataset, const NeighborConfig& config, const CodingOptions& codings, Inputs& inputs) {
  NeighborFilter filter{config.min_distance};
  if (config.within) filter.within = label_codes(dataset.table, *config.within);
  Graph graph = build_graph(dataset, config, codings, filter, inputs);
  note_islands(dataset, graph, config.rule, filter);
  return graph;
}

}  // namespace bml
