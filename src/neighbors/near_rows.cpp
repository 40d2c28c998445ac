#include "neighbors/near_rows.hpp"

#include <algorithm>
#include <cmath>

namespace bml {

PlacedRows::PlacedRows(const Locations& own_locations, std::vector<std::uint32_t> own_groups)
    : locations(own_locations), groups(std::move(own_groups)) {
  if (locations.has_coordinates()) order = finer_order(locations);
  for (std::uint32_t& unit : order) unit = locations.row_of_unit[unit];
  if (order.empty()) order = locations.row_of_unit;
  if (!groups.empty()) std::ranges::stable_sort(order, {}, [&](std::uint32_t row) { return groups[row]; });
}

NearRows::NearRows(const PlacedRows& places, const std::vector<bool>& is_cut) : sites_(merge_rows(places, is_cut)) {}

NearSites NearRows::merge_rows(const PlacedRows& places, const std::vector<bool>& is_cut) {
  const std::size_t count = places.locations.has_coordinates() ? places.size() : 0;
  std::vector<Point3> points;
  std::vector<std::uint32_t> groups;
  points.reserve(count);
  for (std::vector<std::uint32_t>* list : {&groups, &rows_, &starts_}) list->reserve(count + 1);
  for (const std::uint32_t row : std::span(places.order).first(count)) {
    if (!is_cut.empty() && is_cut[row]) continue;
    if (const Point3 point = places.point(row);
        points.empty() || point != points.back() || places.group(row) != groups.back()) {
      points.push_back(point);
      groups.push_back(places.group(row));
      starts_.push_back(rows_.size());
    }
    rows_.push_back(row);
  }
  starts_.push_back(rows_.size());
  return {std::move(points), std::move(groups)};
}

std::vector<NearRows::Hit> NearRows::nearest(const Point3& point, std::uint32_t group, std::size_t count) const {
  std::vector<NearSites::Hit> found;
  sites_.find(point, group, count, found);
  std::vector<Hit> hits;
  for (const auto [site, squared] : found) {
    for (const std::uint32_t row : rows_at(site).first(std::min(rows_at(site).size(), count - hits.size())))
      hits.push_back({row, std::sqrt(squared)});
  }
  return hits;
}

std::vector<NearRows::Hit> NearRows::within(const Point3& point, std::uint32_t group, double radius) const {
  for (std::size_t count = 16;; count *= 4) {
    std::vector<Hit> hits = nearest(point, group, count);
    if (std::erase_if(hits, [&](Hit hit) { return hit.distance > radius; }) > 0 || hits.size() < count) return hits;
  }
}

}  // namespace bml
