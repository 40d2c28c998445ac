#include "space/link_values.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/pages.hpp"

namespace bml {

void set_link_values(Space& space, const NeighborFilter& filter, const ListedValue& listed) {
  if (filter.values == LinkValues::given && (filter.given_values.empty() || !listed))
    fail(
        R"(neighbors.values "file" needs a weights file with a value for each link. Use "binary" or "inverse_distance".)");
  if (filter.values == LinkValues::binary && !(filter.directed && listed)) return;
  const auto value_of = [&](Unit from, Unit to) {
    std::optional<double> value = listed ? listed(from, to) : 1;
    if (!value && !filter.directed) value = listed(to, from);
    if (!value || filter.values != LinkValues::inverse_distance) return value.value_or(0);
    const double distance = space.locations.distance(from, to);
    if (distance < 1e-100) {
      fail(
          R"(two neighbors are at one location, ({}, {}), so they have no inverse distance. Set neighbors.min_distance to 0, or neighbors.values to "binary".)",
          (space.locations.geographic() ? space.locations.degrees : space.locations.plane)[from][0],
          (space.locations.geographic() ? space.locations.degrees : space.locations.plane)[from][1]);
    }
    return 1 / distance;
  };
  space.values = mapped_vector<double>(space.neighbors.entries());
  parallel_each(space.size(), [&](Unit unit) {
    double* value = space.values.data() + space.neighbors.start(unit);
    for (const Unit other : space.neighbors[unit]) *value++ = value_of(unit, other);
  });
  space.neighbors.each_pair([&](Pair edge) {
    space.has_symmetric_values = space.has_symmetric_values && link_value(space, edge.first, edge.second) ==
                                                                   link_value(space, edge.second, edge.first);
  });
}

double link_value(const Space& space, Unit from, Unit to) {
  if (space.values.empty()) return 1;
  const std::span<const Unit> list = space.neighbors[from];
  return space.values[space.neighbors.start(from) + (std::lower_bound(list.begin(), list.end(), to) - list.begin())];
}

double row_total(const Space& space, Unit unit) {
  if (space.values.empty()) return static_cast<double>(space.neighbors[unit].size());
  double total = 0;
  space.each_link(unit, [&](Unit /*other*/, double value) { total += value; });
  return total;
}

std::vector<double> row_scales(const Space& space) {
  auto scales = mapped_vector<double>(space.size());
  parallel_each(space.size(), [&](Unit unit) {
    const double total = row_total(space, unit);
    scales[unit] = total > 0 ? 1 / total : 0;
  });
  return scales;
}

std::vector<double> lag_by_unit(const Space& space, std::span<const double> values) {
  auto means = mapped_vector<double>(space.size());
  parallel_each(space.size(), [&](Unit unit) {
    double sum = 0;
    space.each_link(unit, [&](Unit other, double value) { sum += value * values[other]; });
    if (const double total = row_total(space, unit); total > 0) means[unit] = sum / total;
  });
  return means;
}

std::vector<double> lag_by_row(const Space& space, std::span<const double> values) {
  return in_row_order(space.locations, lag_by_unit(space, in_unit_order(space.locations, values)));
}

std::vector<double> in_unit_order(const Locations& locations, std::span<const double> by_row) {
  auto by_unit = mapped_vector<double>(by_row.size());
  parallel_each(by_unit.size(), [&](Unit unit) { by_unit[unit] = by_row[locations.row_of_unit[unit]]; });
  return by_unit;
}

std::vector<double> in_row_order(const Locations& locations, std::span<const double> by_unit) {
  auto by_row = mapped_vector<double>(by_unit.size());
  parallel_each(by_row.size(), [&](std::size_t row) { by_row[row] = by_unit[locations.unit_of_row[row]]; });
  return by_row;
}

}  // namespace bml
