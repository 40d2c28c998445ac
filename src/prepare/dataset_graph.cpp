#include "prepare/dataset_graph.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "coding/codings.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "neighbors/borders.hpp"
#include "neighbors/point_search.hpp"
#include "prepare/weights_join.hpp"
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
                  dataset.ids.from_column ? "id" : "row", listed(ids, 10));
  if (rule.type == NeighborRule::Type::distance) {
    const double radius = connecting_radius(Space::of(graph).locations, filter, islands);
    if (radius > 0) message += fmt::format(" A neighbors.radius of {:.10g} would connect them.", radius);
  }
  if (!message.ends_with("connect them.")) message += " To pair them, link them or use neighbors.k.";
  dataset.warnings.push_back({"islands", message});
}

Graph linked_graph(const Dataset& dataset, const std::vector<Link>& links, const NeighborFilter& filter) {
  return dataset.points ? linked_neighbors(*dataset.points, links, filter)
                        : linked_neighbors(dataset.table.rows(), links, filter);
}

bool is_contiguity(NeighborRule::Type type) {
  return type == NeighborRule::Type::rook || type == NeighborRule::Type::queen;
}

// A graph's several components may be real land masses, or come from gaps between borders.
void note_pieces(Dataset& dataset, const Graph& graph) {
  const std::size_t pieces = count_pieces(Space::of(graph)).linked;
  if (pieces < 2) return;
  dataset.notes.push_back(
      fmt::format("The polygons with neighbors form {} pieces that no link joins. neighbors.snap closes gaps between "
                  "borders.",
                  grouped(pieces)));
}

// A pair rules out all of its neighbors, so where most rows are neighbors a coding has room for one or two.
void note_dense_graph(Dataset& dataset, const Graph& graph, NeighborRule::Type type, const NeighborFilter& filter) {
  std::map<std::uint32_t, double> group_sizes;
  for (const std::uint32_t group : filter.within) ++group_sizes[group];
  if (group_sizes.empty()) group_sizes[0] = static_cast<double>(graph.size());
  double couples = 0;
  for (const auto& [group, size] : group_sizes) couples += size * (size - 1) / 2;
  const double share = static_cast<double>(graph.edge_count()) / couples;
  // Small samples are exempt, since most of their rows are neighbors under any rule.
  if (!(share > 0.5) || graph.size() < 30 * group_sizes.size()) return;
  dataset.warnings.push_back(
      {"dense_graph",
       fmt::format(
           "{}: {:.0f}% of all couples are linked, which leaves room for very few pairs in a coding. {}.",
           share > 0.8 ? "Nearly every row is a neighbor of every other" : "Most rows are neighbors of each other",
           100 * share,
           type == NeighborRule::Type::distance
               ? "Lower neighbors.radius, which is in " +
                     (dataset.distance_unit.empty() ? "the unit of the coordinates" : dataset.distance_unit)
           : type == NeighborRule::Type::knn ? "Lower neighbors.k"
                                             : "Link each row to a few near neighbors only")});
}

Graph build_graph(Dataset& dataset, const NeighborConfig& config, const CodingOptions& codings,
                  const NeighborFilter& filter, Inputs& inputs) {
  const NeighborRule::Type type = config.rule.type;
  if (type == NeighborRule::Type::file) {
    const auto lent = inputs.lent_links(config.file);
    SparseWeights joined = lent
                               ? join_lent_links(*lent, config.weights, dataset)
                               : join_weights(WeightsFile(config.file, inputs), config.weights, filter.within, dataset);
    NeighborFilter with_values = filter;
    with_values.given_values = std::move(joined.values);
    return linked_graph(dataset, joined.links, with_values);
  }
  if (type == NeighborRule::Type::pairs) return linked_graph(dataset, given_links(codings), filter);
  if (is_contiguity(type) && !dataset.rings.empty())
    return linked_graph(dataset, polygon_links(dataset, config, filter), filter);
  if (config.snap > 0) fail("neighbors.snap is for polygons, and {} has none. Leave it out.", dataset.table.source);
  if (!dataset.points)
    fail(
        R"("data.coordinates" is missing, and {} has no geometry. Add it, as in "coordinates": ["east", "north"], or give neighbors.file.)",
        dataset.table.source);
  return point_neighbors(*dataset.points, config.rule, filter);
}

}  // namespace

std::vector<Link> polygon_links(Dataset& dataset, const NeighborConfig& config, const NeighborFilter& filter,
                                std::string_view no) {
  const Contiguity contiguity = config.rule.type == NeighborRule::Type::rook ? Contiguity::rook : Contiguity::queen;
  std::vector<Link> links = contiguity_links(dataset.rings, dataset.table.rows(), contiguity);
  if (!config.joins_borders) return links;
  const BorderRule rule{contiguity, config.snap, dataset.points && dataset.points->geographic, filter.within};
  const std::vector<Link> added = further_border_links(dataset.rings, dataset.table.rows(), links, rule);
  links.insert(links.end(), added.begin(), added.end());
  if (config.snap > 0) {
    dataset.notes.push_back(fmt::format("neighbors.snap added {}.", counted(added.size(), "link")));
  } else if (!added.empty()) {
    dataset.notes.push_back(
        fmt::format("Added {} between polygons that touch or overlap without a common {}, such as {} and {}. To count "
                    "only shared vertices, set neighbors.snap to {}.",
                    counted(added.size(), "link"), contiguity == Contiguity::rook ? "edge" : "vertex",
                    dataset.ids.kept.text(added[0].first), dataset.ids.kept.text(added[0].second), no));
  }
  return links;
}

void add_graph_needs(DataNeeds& needs, const NeighborConfig& config, Inputs& inputs) {
  if (config.within) needs.labels.push_back(*config.within);
  if (config.within) needs.within = config.within;
  if (config.rule.type == NeighborRule::Type::file) {
    needs.joins_links = true;
    needs.fallback_may_repeat = config.within.has_value();
    if (!inputs.lent_links(config.file)) add_weights_needs(needs, WeightsFile(config.file, inputs), config.weights);
  }
  needs.measures_distances = needs.measures_distances || config.rule.type == NeighborRule::Type::knn ||
                             config.rule.type == NeighborRule::Type::distance || config.min_distance ||
                             config.rule.values == LinkValues::inverse_distance;
  needs.rings = needs.rings || is_contiguity(config.rule.type);
}

Graph dataset_graph(Dataset& dataset, const NeighborConfig& config, const CodingOptions& codings, Inputs& inputs) {
  NeighborFilter filter{
      .min_distance = config.min_distance, .directed = config.rule.directed, .values = config.rule.values};
  if (config.within) filter.within = label_codes(dataset.table, *config.within);
  Graph graph = build_graph(dataset, config, codings, filter, inputs);
  note_islands(dataset, graph, config.rule, filter);
  note_dense_graph(dataset, graph, config.rule.type, filter);
  if (is_contiguity(config.rule.type) && !dataset.rings.empty() && !config.within) note_pieces(dataset, graph);
  return graph;
}

}  // namespace bml
