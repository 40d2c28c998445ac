#include "space/panel.hpp"

#include <algorithm>
#include <numeric>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

// Fills in the panel's slots, and returns the row in each.
std::vector<Unit> rows_by_slot(Panel& panel, std::span<const std::uint32_t> unit_of_row,
                               std::span<const std::uint32_t> period_of_row) {
  const Locations& units = Space::of(panel.units).locations;
  panel.starts.assign(units.size() + 1, 0);
  for (const std::uint32_t unit : unit_of_row) {
    if (unit >= units.size()) fail("a row has the unit {}. Units count from 0 to {}.", unit, units.size() - 1);
    ++panel.starts[units.unit_of_row[unit] + 1];
  }
  std::partial_sum(panel.starts.begin(), panel.starts.end(), panel.starts.begin());
  auto rows = mapped_vector<Unit>(unit_of_row.size());
  std::vector<Unit> next = panel.starts;
  for (Unit row = 0; row < rows.size(); ++row) rows[next[units.unit_of_row[unit_of_row[row]]]++] = row;

  resize_mapped(panel.unit_of_slot, rows.size());
  resize_mapped(panel.period_of_slot, rows.size());
  parallel_each(units.size(), [&](Unit unit) {
    std::sort(rows.begin() + panel.starts[unit], rows.begin() + panel.starts[unit + 1],
              [&](Unit a, Unit b) { return std::pair(period_of_row[a], a) < std::pair(period_of_row[b], b); });
    for (Unit slot = panel.starts[unit]; slot < panel.starts[unit + 1]; ++slot) {
      panel.unit_of_slot[slot] = unit;
      panel.period_of_slot[slot] = period_of_row[rows[slot]];
      if (slot > panel.starts[unit] && panel.period_of_slot[slot] == panel.period_of_slot[slot - 1])
        fail("the rows {} and {} have the same unit and period. Keep one.", rows[slot - 1], rows[slot]);
    }
  });
  panel.periods = std::size_t{*std::max_element(period_of_row.begin(), period_of_row.end())} + 1;
  return rows;
}

template <class Point>
std::vector<Point> of_each_slot(const Panel& panel, const std::vector<Point>& by_unit) {
  auto by_slot = mapped_vector<Point>(by_unit.empty() ? 0 : panel.unit_of_slot.size());
  parallel_each(by_slot.size(), [&](Unit slot) { by_slot[slot] = by_unit[panel.unit_of_slot[slot]]; });
  return by_slot;
}

}  // namespace

std::optional<Unit> Panel::slot(Unit unit, std::uint32_t period) const {
  if (rows_of(unit) == periods) return starts[unit] + period;
  const auto end = period_of_slot.begin() + starts[unit + 1];
  const auto found = std::lower_bound(period_of_slot.begin() + starts[unit], end, period);
  return found != end && *found == period ? std::optional<Unit>(found - period_of_slot.begin()) : std::nullopt;
}

Graph panel_graph(const Graph& units, std::span<const std::uint32_t> unit_of_row,
                  std::span<const std::uint32_t> period_of_row) {
  const Space& of_units = Space::of(units);
  if (of_units.panel) fail("the graph of a panel's units is itself a panel's. Give one with a row for each unit.");
  if (unit_of_row.size() != period_of_row.size())
    fail("there are {} units and {} periods. Give one of each a row.", unit_of_row.size(), period_of_row.size());
  require_row_count(unit_of_row.size());
  Panel panel{units};
  Space rows{in_order(rows_by_slot(panel, unit_of_row, period_of_row))};
  rows.locations.plane = of_each_slot(panel, of_units.locations.plane);
  rows.locations.degrees = of_each_slot(panel, of_units.locations.degrees);
  rows.locations.sphere = of_each_slot(panel, of_units.locations.sphere);
  rows.neighbors = Adjacency(rows.size(), [&](Unit slot, std::vector<Unit>& list) {
    for (const Unit other : of_units.neighbors[panel.unit_of_slot[slot]]) {
      if (const auto found = panel.slot(other, panel.period_of_slot[slot])) list.push_back(*found);
    }
  });
  rows.has_symmetric_values = of_units.has_symmetric_values;
  for (Unit slot = 0; !of_units.values.empty() && slot < rows.size(); ++slot) {
    for (const Unit other : rows.neighbors[slot])
      rows.values.push_back(link_value(of_units, panel.unit_of_slot[slot], panel.unit_of_slot[other]));
  }
  rows.panel = std::make_shared<Panel>(std::move(panel));
  return Space::as_graph(std::move(rows));
}

bool are_same_groups(const Locations& rows, const std::vector<std::uint32_t>& group_of_row,
                     const std::vector<std::uint32_t>& of_slot) {
  constexpr std::uint32_t unseen = ~std::uint32_t{0};
  const auto room_for = [&](const std::vector<std::uint32_t>& labels) {
    return std::vector<std::uint32_t>(std::size_t{*std::max_element(labels.begin(), labels.end())} + 1, unseen);
  };
  std::vector<std::uint32_t> label_of_group = room_for(group_of_row);
  std::vector<std::uint32_t> group_of_label = room_for(of_slot);
  for (Unit slot = 0; slot < rows.size(); ++slot) {
    const std::uint32_t group = group_of_row[rows.row_of_unit[slot]];
    const std::uint32_t label = of_slot[slot];
    if (label_of_group[group] == unseen && group_of_label[label] == unseen) {
      label_of_group[group] = label;
      group_of_label[label] = group;
    }
    if (label_of_group[group] != label) return false;
  }
  return true;
}

std::vector<std::size_t> rows_without_lag(const Graph& map, std::span<const std::uint32_t> fitted_rows) {
  const Space& space = Space::of(map);
  const std::size_t count = fitted_rows.empty() ? space.size() : fitted_rows.size();
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < count; ++row) {
    if (space.neighbors[space.locations.unit_of_row[fitted_rows.empty() ? row : fitted_rows[row]]].empty())
      rows.push_back(row);
  }
  if (count - rows.size() < 2)
    fail(R"(no row has a neighbor, so there is no spatial lag. Widen the settings under "neighbors".)");
  return rows;
}

Graph without_rows(const Graph& graph, const std::vector<std::size_t>& rows) {
  if (rows.empty()) return graph;
  const Space& space = Space::of(graph);
  std::vector<std::uint32_t> units;
  std::vector<std::uint32_t> periods;
  for (std::size_t row = 0; row < space.size(); ++row) {
    if (std::ranges::binary_search(rows, row)) continue;
    const Unit slot = space.locations.unit_of_row[row];
    units.push_back(space.units().locations.row_of_unit[space.panel ? space.panel->unit_of_slot[slot] : slot]);
    periods.push_back(space.panel ? space.panel->period_of_slot[slot] : 0);
  }
  return panel_graph(space.panel ? space.panel->units : graph, units, periods);
}

}  // namespace bml
