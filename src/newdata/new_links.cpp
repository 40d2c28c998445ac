#include "newdata/new_links.hpp"

#include "absorb/carried_effects.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

const Graph& graph_of_map(const FittedData& fitted) {
  return fitted.input.surroundings ? fitted.input.surroundings->graph : fitted.input.graph;
}

const Table& table_of_map(const FittedData& fitted) {
  return fitted.input.surroundings ? fitted.input.surroundings->table : fitted.dataset.table;
}

Row row_on_map(const FittedData& fitted, Row row) {
  return fitted.input.surroundings ? fitted.input.surroundings->fitted_rows[row] : row;
}

}  // namespace

std::vector<std::uint32_t> groups_in(const Graph& graph, const Table& table, const FitConfig& config) {
  const Space& rows = Space::of(graph);
  if (config.data.panel) return picked(rows.panel->period_of_slot, rows.locations.unit_of_row);
  const auto& within = config.analysis.neighbors.within;
  return within ? label_codes(table, *within) : std::vector<std::uint32_t>();
}

class NewLinks::Finder {
 public:
  // `is_cut` goes by the rows of the map.
  Finder(const FittedData& fitted, std::vector<bool> is_cut)
      : config_(fitted.config.analysis.neighbors),
        map_(Space::of(graph_of_map(fitted))),
        places_(map_.locations, groups_in(graph_of_map(fitted), table_of_map(fitted), fitted.config)),
        is_cut_(std::move(is_cut)),
        near_(places_, is_cut_) {}

  const Space& map() const { return map_; }
  const PlacedRows& places() const { return places_; }

  // Gives the one row of the map at a point, if there is no other.
  std::optional<Row> only_row_at(const Point3& point, std::uint32_t group) const {
    const std::vector<NearRows::Hit> hits = near_.nearest(point, group, 2);
    const bool is_one = std::ranges::count(hits, 0.0, &NearRows::Hit::distance) == 1;
    return is_one ? std::optional(hits[0].row) : std::nullopt;
  }

  Links of_row(Row row) const {
    Links links;
    map_.each_link(map_.locations.unit_of_row[row], [&](Unit other, double value) { add(other, value, links); });
    return links;
  }

  Links of_unit(Unit unit, std::uint32_t period) const {
    Links links;
    map_.units().each_link(unit, [&](Unit other, double value) {
      if (const auto slot = map_.panel->slot(other, period)) add(*slot, value, links);
    });
    return links;
  }

  Links by_rule(const Point3& point, std::uint32_t group) const {
    Links links;
    const bool is_by_distance = config_.rule.values == LinkValues::inverse_distance;
    for (const NearRows::Hit hit : rows_near(point, group)) {
      if (!is_by_distance || hit.distance > 0) links.emplace_back(hit.row, is_by_distance ? 1 / hit.distance : 1);
    }
    return links;
  }

 private:
  void add(Unit neighbor, double value, Links& links) const {
    const Row row = map_.locations.row_of_unit[neighbor];
    if (value > 0 && (is_cut_.empty() || !is_cut_[row])) links.emplace_back(row, value);
  }

  std::vector<NearRows::Hit> rows_near(const Point3& point, std::uint32_t group) const {
    const NeighborRule& rule = config_.rule;
    const double least = config_.min_distance ? map_.locations.straight_line(*config_.min_distance) : -1;
    std::vector<NearRows::Hit> hits;
    if (rule.type == NeighborRule::Type::distance) {
      hits = near_.within(point, group, map_.locations.straight_line(rule.radius));
      std::erase_if(hits, [&](NearRows::Hit hit) { return hit.distance <= least; });
      return hits;
    }
    const bool is_knn = rule.type == NeighborRule::Type::knn;
    const std::size_t count =
        is_knn ? rule.k : std::max<std::size_t>(1, (map_.neighbors.entries() + map_.size() / 2) / map_.size());
    const std::size_t too_near = least < 0 ? 0 : near_.within(point, group, least).size();
    // A row beyond the k nearest is still linked if the new row would be among its own k nearest.
    const auto reach_of = [&](Row row) { return near_.nearest(places_.point(row), group, count + 1).back().distance; };
    std::size_t rank = 0;
    for (const NearRows::Hit hit : near_.nearest(point, group, too_near + (is_knn && !rule.directed ? 3 : 1) * count)) {
      ++rank;
      if (rank > too_near && (rank <= too_near + count || hit.distance < reach_of(hit.row))) hits.push_back(hit);
    }
    return hits;
  }

  const NeighborConfig& config_;
  const Space& map_;
  PlacedRows places_;
  std::vector<bool> is_cut_;
  NearRows near_;
};

NewLinks::NewLinks(const FittedData& fitted, const NewRows& rows) : fitted_(fitted), links_(rows.size()) {
  const Finder finder(fitted, {});
  const Space& map = finder.map();
  const Table& table = table_of_map(fitted);
  const std::optional<std::string> group_column = fitted.group_column();
  const std::vector<std::uint32_t> groups =
      group_column ? matched_by_labels(table, rows.table, {*group_column}, finder.places().groups)
                   : std::vector<std::uint32_t>(rows.size());
  const auto& panel = fitted.config.data.panel;
  const std::vector<std::uint32_t> units =
      panel ? matched_by_labels(table, rows.table, {panel->unit},
                                picked(map.panel->unit_of_slot, map.locations.unit_of_row))
            : std::vector<std::uint32_t>(rows.size(), unknown_group);
  // A row that the fit left out, as one does whose response is to be predicted, has its own links on the map.
  std::vector<bool> is_left_out(map.size(), !map.panel);
  for (Row row = 0; row < fitted.dataset.table.rows(); ++row) is_left_out[row_on_map(fitted, row)] = false;

  std::vector<std::uint8_t> is_by_rule(rows.size());
  parallel_chunks(rows.size(), 256, [&](Chunk chunk) {
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      if (!is_predicted(rows.statuses[row]) || groups[row] == unknown_group) continue;
      if (units[row] != unknown_group) {
        links_[row] = finder.of_unit(units[row], groups[row]);
      } else if (const auto same = finder.only_row_at(rows.point(row), groups[row]); same && is_left_out[*same]) {
        links_[row] = finder.of_row(*same);
      } else {
        links_[row] = finder.by_rule(rows.point(row), groups[row]);
        is_by_rule[row] = links_[row].empty() ? 0 : 1;
      }
    }
  });
  const NeighborRule::Type type = fitted.config.analysis.neighbors.rule.type;
  has_guesses_ =
      type != NeighborRule::Type::knn && type != NeighborRule::Type::distance && std::ranges::count(is_by_rule, 1) > 0;
}

NewLinks::NewLinks(const FittedData& fitted, const std::vector<Row>& tried, const std::vector<bool>& is_cut)
    : fitted_(fitted) {
  std::vector<bool> is_cut_on_map(graph_of_map(fitted).size());
  for (Row row = 0; row < is_cut.size(); ++row) is_cut_on_map[row_on_map(fitted, row)] = is_cut[row];
  const Finder finder(fitted, std::move(is_cut_on_map));
  for (const Row own : tried) {
    const Row row = row_on_map(fitted, own);
    links_.push_back(fitted.config.data.panel ? finder.of_row(row)
                                              : finder.by_rule(finder.places().point(row), finder.places().group(row)));
  }
}

std::vector<double> NewLinks::lag_of(const Expression& argument) const {
  const FitInput& input = fitted_.input;
  Lessons lessons = input.lessons;
  const Scope scope{.table = fitted_.dataset.table, .key = formula_key, .graph = &input.graph, .lessons = &lessons};
  if (!input.surroundings) return lag(evaluate_numbers(argument, scope));
  return lag(SurroundingValues(input.formula, *input.surroundings, scope).filled(argument));
}

std::vector<double> NewLinks::lag(const std::vector<double>& values) const {
  std::vector<double> means;
  means.reserve(links_.size());
  for (const Links& links : links_) {
    double sum = 0;
    double total = 0;
    for (const auto& [row, value] : links) {
      sum += value * values[row];
      total += value;
    }
    means.push_back(links.empty() ? 0 : sum / total);
  }
  return means;
}

}  // namespace bml
