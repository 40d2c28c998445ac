#include "neighbors/point_search.hpp"

#include <numeric>
#include <optional>

#include "core/pages.hpp"
#include "neighbors/nearest_sites.hpp"

namespace bml {
namespace {

// A site is a distinct location within a group. The tree holds sites, so that heavy duplicates cost no more than one
// point.
template <class Point>
class SiteSearch final : public PointSearch {
 public:
  SiteSearch(const Locations& locations, const std::vector<Point>& points, const NeighborFilter& filter)
      : locations_(locations) {
    if (filter.min_distance) beyond_ = squared_line(*filter.min_distance);
    units_ = finer_order(locations);
    // Usually each unit is a site.
    if (units_.empty() && filter.within.empty() && locations.distinct_count() == locations.size()) {
      group_starts_ = {0, static_cast<Unit>(locations.size())};
      tree_.emplace(points);
    } else {
      find_sites(points, filter.within);
      tree_.emplace(sites_);
    }
  }

  Adjacency::Lister nearest(std::size_t k) const override {
    const std::span<const Unit> first_rows = units_.empty() ? locations_.row_of_unit : first_rows_;
    return [this, k, finder = NearestSites<Point>(*tree_, first_rows, k, beyond_)](Unit unit,
                                                                                   std::vector<Unit>& found) mutable {
      if (units_.empty()) {
        const std::span<const Unit> nearest = finder.of(unit, 0, group_starts_[1]);
        found.insert(found.end(), nearest.begin(), nearest.end());
        return;
      }
      std::size_t needed = k;
      if (beyond_ < 0) needed -= add_coincident(unit, k, found);
      if (needed == 0) return;
      const auto [begin, end] = group_of(site_of_unit_[unit]);
      for (const Unit site : finder.of(site_of_unit_[unit], begin, end)) {
        for (const Unit other : units_at(site)) {
          found.push_back(other);
          if (--needed == 0) return;
        }
      }
    };
  }

  Adjacency nearest_of_all(std::size_t k) const override {
    if (std::ranges::is_sorted(units_)) return {locations_.size(), nearest(k)};
    auto places = mapped_vector<Unit>(units_.size());
    parallel_each(units_.size(), [&](Unit place) { places[units_[place]] = place; });
    const Adjacency by_place(units_.size(), [&, list = nearest(k)](Unit place, std::vector<Unit>& found) {
      list(units_[place], found);
      for (Unit& other : found) other = places[other];
    });
    return {units_.size(), [&](Unit unit, std::vector<Unit>& found) {
              for (const Unit place : by_place[places[unit]]) found.push_back(units_[place]);
            }};
  }

  void within(Unit unit, double radius, std::vector<Unit>& found) const override {
    const Unit own = units_.empty() ? unit : site_of_unit_[unit];
    const auto [begin, end] = group_of(own);
    const double outer = squared_line(radius) + std::numeric_limits<double>::min();
    tree_->search({tree_->sites()[own], beyond_, outer, begin, end}, [&](double /*squared*/, Unit site) {
      for (const Unit other : units_.empty() ? std::span<const Unit>(&site, 1) : units_at(site)) {
        if (other != unit) found.push_back(other);
      }
    });
  }

 private:
  void find_sites(const std::vector<Point>& points, const std::vector<std::uint32_t>& labels) {
    const auto label = [&](Unit unit) { return labels.empty() ? 0 : labels[locations_.row_of_unit[unit]]; };
    if (units_.empty()) {
      resize_mapped(units_, locations_.size());
      std::iota(units_.begin(), units_.end(), 0);
    }
    resize_mapped(site_of_unit_, locations_.size());
    if (!labels.empty()) std::ranges::stable_sort(units_, {}, label);
    for (std::size_t index = 0; index < units_.size(); ++index) {
      const Unit unit = units_[index];
      const bool new_group = index == 0 || label(unit) != label(units_[index - 1]);
      if (new_group) group_starts_.push_back(sites_.size());
      if (new_group || !locations_.coincide(unit, units_[index - 1])) {
        site_starts_.push_back(index);
        sites_.push_back(points[unit]);
        first_rows_.push_back(locations_.row_of_unit[unit]);
      }
      site_of_unit_[unit] = sites_.size() - 1;
    }
    site_starts_.push_back(units_.size());
    group_starts_.push_back(sites_.size());
  }

  std::pair<Unit, Unit> group_of(Unit site) const {
    const auto next = std::ranges::upper_bound(group_starts_, site);
    return {next[-1], next[0]};
  }

  double squared_line(double distance) const {
    const double line = locations_.straight_line(distance);
    return line * line * squared_slack;
  }

  std::span<const Unit> units_at(Unit site) const {
    return std::span(units_).subspan(site_starts_[site], site_starts_[site + 1] - site_starts_[site]);
  }

  // Picks up to k units at the same location, from a window of rows around the unit's own. If all chose the lowest
  // rows, those would be hubs that block the rest.
  std::size_t add_coincident(Unit unit, std::size_t k, std::vector<Unit>& found) const {
    const auto units = units_at(site_of_unit_[unit]);
    const std::size_t taken = std::min(k, units.size() - 1);
    const std::size_t own = std::lower_bound(units.begin(), units.end(), unit) - units.begin();
    const std::size_t start = std::min(own - std::min(own, (taken + 1) / 2), units.size() - 1 - taken);
    for (const Unit other : units.subspan(start, taken + 1)) {
      if (other != unit) found.push_back(other);
    }
    return taken;
  }

  const Locations& locations_;
  // Squared distances up to this are too near; negative admits all.
  double beyond_ = -1;
  // The units are sorted by group, then site, then row. These vectors are empty where each unit is a site.
  std::vector<Unit> units_;
  std::vector<Unit> site_of_unit_;
  std::vector<Unit> site_starts_;
  std::vector<Unit> first_rows_;
  std::vector<Point> sites_;
  // Holds each group's first site, followed by the number of sites.
  std::vector<Unit> group_starts_;
  std::optional<SiteTree<Point>> tree_;
};

}  // namespace

std::unique_ptr<PointSearch> make_point_search(const Locations& locations, const NeighborFilter& filter) {
  if (locations.geographic()) return std::make_unique<SiteSearch<Point3>>(locations, locations.sphere, filter);
  return std::make_unique<SiteSearch<Point2>>(locations, locations.plane, filter);
}

}  // namespace bml
