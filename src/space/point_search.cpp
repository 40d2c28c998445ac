#include "space/point_search.hpp"

#include <numeric>
#include <optional>

#include "core/pages.hpp"
#include "space/nearest_sites.hpp"

namespace bml {
namespace {

// A site is a distinct location within a group. Trees hold sites, so that heavy duplicates cost no more than one point.
template <class Point>
class SiteSearch final : public PointSearch {
 public:
  SiteSearch(const Locations& locations, const std::vector<Point>& points, const NeighborFilter& filter)
      : locations_(locations),
        units_(mapped_vector<Unit>(locations.size())),
        site_of_unit_(mapped_vector<Unit>(locations.size())) {
    if (filter.min_distance) beyond_ = squared_line(*filter.min_distance);
    const auto label = [&](Unit unit) {
      return filter.within.empty() ? 0 : filter.within[locations.row_of_unit[unit]];
    };
    std::iota(units_.begin(), units_.end(), 0);
    if (!filter.within.empty())
      std::stable_sort(units_.begin(), units_.end(), [&](Unit a, Unit b) { return label(a) < label(b); });
    std::vector<Point> sites;
    std::vector<Unit> group_starts;
    reserve_mapped(sites, units_.size());
    reserve_mapped(site_starts_, units_.size() + 1);
    reserve_mapped(first_rows_, units_.size());
    for (std::size_t index = 0; index < units_.size(); ++index) {
      const Unit unit = units_[index];
      const bool new_group = index == 0 || label(unit) != label(units_[index - 1]);
      if (new_group) group_starts.push_back(sites.size());
      if (new_group || !locations.coincide(unit, units_[index - 1])) {
        site_starts_.push_back(index);
        sites.push_back(points[unit]);
        first_rows_.push_back(locations.row_of_unit[unit]);
      }
      site_of_unit_[unit] = sites.size() - 1;
    }
    site_starts_.push_back(units_.size());
    group_starts.push_back(sites.size());
    trees_.emplace(std::move(sites), group_starts, beyond_);
  }

  Adjacency::Lister nearest(std::size_t k) const override {
    return [this, k, finder = NearestSites<Point>(*trees_, first_rows_, k, beyond_)](Unit unit,
                                                                                     std::vector<Unit>& found) mutable {
      std::size_t needed = k;
      if (beyond_ < 0) needed -= add_coincident(unit, k, found);
      if (needed == 0) return;
      for (const auto& hit : finder.of(site_of_unit_[unit])) {
        for (const Unit other : units_at(hit.site)) {
          found.push_back(other);
          if (--needed == 0) return;
        }
      }
    };
  }

  void within(Unit unit, double radius, std::vector<Unit>& found) const override {
    trees_->search_beyond(site_of_unit_[unit], squared_line(radius) + std::numeric_limits<double>::min(),
                          [&](double /*squared*/, Unit site) {
                            for (const Unit other : units_at(site)) {
                              if (other != unit) found.push_back(other);
                            }
                          });
  }

 private:
  double squared_line(double distance) const {
    const double line = locations_.straight_line(distance);
    return line * line * squared_slack;
  }

  std::span<const Unit> units_at(Unit site) const {
    return std::span(units_).subspan(site_starts_[site], site_starts_[site + 1] - site_starts_[site]);
  }

  // Takes a window of rows around the unit's own. If all chose the lowest rows, those would be hubs that block the
  // rest.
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
  // By group, then site, then row.
  std::vector<Unit> units_;
  std::vector<Unit> site_of_unit_;
  std::vector<Unit> site_starts_;
  std::vector<Unit> first_rows_;
  std::optional<SiteTrees<Point>> trees_;
};

}  // namespace

std::unique_ptr<PointSearch> make_point_search(const Locations& locations, const NeighborFilter& filter) {
  if (locations.geographic()) return std::make_unique<SiteSearch<Point3>>(locations, locations.sphere, filter);
  return std::make_unique<SiteSearch<Point2>>(locations, locations.plane, filter);
}

}  // namespace bml
