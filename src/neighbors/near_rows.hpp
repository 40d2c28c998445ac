#pragma once

#include <span>
#include <vector>

#include "neighbors/near_sites.hpp"

namespace bml {

// Rows on a map. Only those of one group, such as a period, can be near each other.
struct PlacedRows {
  // The locations must outlive it, and need no coordinates. Groups count from 0; with none, all rows are in group 0.
  explicit PlacedRows(const Locations& own_locations, std::vector<std::uint32_t> own_groups = {});

  std::size_t size() const { return order.size(); }
  Point3 point(std::size_t row) const {
    return locations.has_coordinates() ? locations.in_space(locations.unit_of_row[row]) : Point3{};
  }
  std::uint32_t group(std::size_t row) const { return groups.empty() ? 0 : groups[row]; }

  const Locations& locations;
  std::vector<std::uint32_t> groups;
  // The rows by group, and then along the Hilbert curve.
  std::vector<std::uint32_t> order;
};

// Finds the rows near any point. Those at one location form a site, so a search takes no longer for their number.
class NearRows {
 public:
  struct Hit {
    std::uint32_t row;
    double distance;
  };

  // Rows for which `is_cut` is set are left out. Without coordinates there are no sites.
  explicit NearRows(const PlacedRows& places, const std::vector<bool>& is_cut = {});

  const NearSites& sites() const { return sites_; }
  std::span<const std::uint32_t> rows_at(std::size_t site) const {
    return {rows_.data() + starts_[site], rows_.data() + starts_[site + 1]};
  }

  // Hits come nearest first. A group without rows gives none.
  std::vector<Hit> nearest(const Point3& point, std::uint32_t group, std::size_t count) const;
  std::vector<Hit> within(const Point3& point, std::uint32_t group, double radius) const;

 private:
  NearSites merge_rows(const PlacedRows& places, const std::vector<bool>& is_cut);

  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> starts_;
  NearSites sites_;
};

}  // namespace bml
