#include "space/point_search.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <span>

#include <boost/container/small_vector.hpp>
#include <nanoflann.hpp>

#include "core/parallel.hpp"

namespace bml {
namespace {

// Distances this close count as equal at a radius: 0.1 + 0.2 is within 0.3. It also keeps the tree from pruning ties.
constexpr double squared_slack = 1 + 1e-9;

// NOLINTBEGIN(readability-identifier-naming): nanoflann fixes the names of these members.

// The k nearest sites beyond a distance. nanoflann's own result breaks ties by the shape of the tree.
struct NearestSites {
  struct Hit {
    double squared;
    Unit first_row;
    Unit site;
    bool operator<(const Hit& other) const {
      return squared != other.squared ? squared < other.squared : first_row < other.first_row;
    }
  };

  double worstDist() const { return bound; }
  static bool full() { return true; }
  bool addPoint(double squared, Unit site) {
    if (squared <= beyond || site == own_site || squared >= bound) return true;
    const Hit hit{squared, first_rows[site], site};
    if (hits.size() < k) {
      hits.push_back(hit);
    } else if (!(hit < hits.back())) {
      return true;
    }
    std::size_t place = hits.size() - 1;
    for (; place > 0 && hit < hits[place - 1]; --place) hits[place] = hits[place - 1];
    hits[place] = hit;
    if (hits.size() == k) bound = hits.back().squared * squared_slack + std::numeric_limits<double>::min();
    return true;
  }

  std::size_t k;
  double beyond;
  Unit own_site;
  const Unit* first_rows;
  double bound = std::numeric_limits<double>::max();
  boost::container::small_vector<Hit, 16> hits;
};

template <class Visit>
struct SitesWithin {
  double worstDist() const { return bound; }
  static bool full() { return true; }
  bool addPoint(double squared, Unit site) {
    if (squared > beyond) visit(site);
    return true;
  }

  double beyond;
  double bound;
  Visit visit;
};

// NOLINTEND(readability-identifier-naming)

template <class Point>
struct SiteCloud {
  std::span<const Point> points;
  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t site, std::size_t axis) const { return points[site][axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

// A site is a distinct location within a group. Trees hold sites, so that heavy duplicates cost no more than one point.
template <class Point>
class SiteSearch final : public PointSearch {
 public:
  SiteSearch(const Locations& locations, const std::vector<Point>& points, const NeighborFilter& filter)
      : locations_(locations), units_(locations.size()), site_of_unit_(locations.size()) {
    if (filter.min_distance) beyond_ = squared_line(*filter.min_distance);
    const auto label = [&](Unit unit) {
      return filter.within.empty() ? 0 : filter.within[locations.row_of_unit[unit]];
    };
    std::iota(units_.begin(), units_.end(), 0);
    if (!filter.within.empty())
      std::stable_sort(units_.begin(), units_.end(), [&](Unit a, Unit b) { return label(a) < label(b); });

    for (std::size_t index = 0; index < units_.size(); ++index) {
      const Unit unit = units_[index];
      const bool new_group = index == 0 || label(unit) != label(units_[index - 1]);
      if (new_group) group_starts_.push_back(sites_.size());
      if (new_group || !locations.coincide(unit, units_[index - 1])) {
        site_starts_.push_back(index);
        sites_.push_back(points[unit]);
        first_rows_.push_back(locations.row_of_unit[unit]);
      }
      site_of_unit_[unit] = sites_.size() - 1;
    }
    site_starts_.push_back(units_.size());
    trees_.resize(group_starts_.size());
    group_starts_.push_back(sites_.size());
    parallel_for(trees_.size(), [&](std::size_t group) {
      trees_[group] = std::make_unique<Tree>(std::span<const Point>(sites_).subspan(
          group_starts_[group], group_starts_[group + 1] - group_starts_[group]));
    });
  }

  void nearest(Unit unit, std::size_t k, std::vector<Unit>& found) const override {
    const Unit site = site_of_unit_[unit];
    std::size_t needed = k;
    if (beyond_ < 0) needed -= add_coincident(unit, k, found);
    if (needed == 0) return;
    const std::size_t group = group_of(site);
    const Unit offset = group_starts_[group];
    NearestSites result{needed, beyond_, site - offset, first_rows_.data() + offset};
    trees_[group]->index.findNeighbors(result, sites_[site].data(), {});
    for (const NearestSites::Hit& hit : result.hits) {
      const auto units = units_at(offset + hit.site);
      const std::size_t taken = std::min(needed, units.size());
      found.insert(found.end(), units.begin(), units.begin() + taken);
      needed -= taken;
    }
  }

  void within(Unit unit, double radius, std::vector<Unit>& found) const override {
    const std::size_t group = group_of(site_of_unit_[unit]);
    const auto add_site = [&](Unit site) {
      for (const Unit other : units_at(group_starts_[group] + site)) {
        if (other != unit) found.push_back(other);
      }
    };
    SitesWithin<decltype(add_site)> result{beyond_, squared_line(radius) + std::numeric_limits<double>::min(),
                                           add_site};
    trees_[group]->index.findNeighbors(result, sites_[site_of_unit_[unit]].data(), {});
  }

 private:
  static constexpr int dimensions = std::tuple_size_v<Point>;

  struct Tree {
    explicit Tree(std::span<const Point> points) : cloud{points}, index(dimensions, cloud, {16}) {}
    SiteCloud<Point> cloud;
    nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, SiteCloud<Point>>, SiteCloud<Point>,
                                        dimensions>
        index;
  };

  double squared_line(double distance) const {
    const double line = locations_.straight_line(distance);
    return line * line * squared_slack;
  }

  std::size_t group_of(Unit site) const {
    return std::upper_bound(group_starts_.begin(), group_starts_.end(), site) - group_starts_.begin() - 1;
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
  std::vector<Point> sites_;
  std::vector<Unit> group_starts_;
  std::vector<std::unique_ptr<Tree>> trees_;
};

}  // namespace

std::unique_ptr<PointSearch> make_point_search(const Locations& locations, const NeighborFilter& filter) {
  if (locations.geographic()) return std::make_unique<SiteSearch<Point3>>(locations, locations.sphere, filter);
  return std::make_unique<SiteSearch<Point2>>(locations, locations.plane, filter);
}

}  // namespace bml
