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
  bool addPoint(double squared, Unit in_tree) {
    const Unit site = tree_start + in_tree;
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
  Unit tree_start = 0;
  double bound = std::numeric_limits<double>::max();
  boost::container::small_vector<Hit, 16> hits;
};

template <class Visit>
struct SitesWithin {
  double worstDist() const { return bound; }
  static bool full() { return true; }
  bool addPoint(double squared, Unit in_tree) {
    if (squared > beyond) visit(tree_start + in_tree);
    return true;
  }

  double beyond;
  double bound;
  Visit visit;
  Unit tree_start = 0;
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

    std::vector<Unit> group_starts;
    site_starts_.reserve(units_.size() + 1);
    sites_.reserve(units_.size());
    first_rows_.reserve(units_.size());
    for (std::size_t index = 0; index < units_.size(); ++index) {
      const Unit unit = units_[index];
      const bool new_group = index == 0 || label(unit) != label(units_[index - 1]);
      if (new_group) group_starts.push_back(sites_.size());
      if (new_group || !locations.coincide(unit, units_[index - 1])) {
        site_starts_.push_back(index);
        sites_.push_back(points[unit]);
        first_rows_.push_back(locations.row_of_unit[unit]);
      }
      site_of_unit_[unit] = sites_.size() - 1;
    }
    site_starts_.push_back(units_.size());
    group_starts.push_back(sites_.size());
    plant_trees(group_starts);
  }

  void nearest(Unit unit, std::size_t k, std::vector<Unit>& found) const override {
    const Unit site = site_of_unit_[unit];
    std::size_t needed = k;
    if (beyond_ < 0) needed -= add_coincident(unit, k, found);
    if (needed == 0) return;
    NearestSites result{needed, beyond_, site, first_rows_.data()};
    search(site, result);
    for (const NearestSites::Hit& hit : result.hits) {
      const auto units = units_at(hit.site);
      const std::size_t taken = std::min(needed, units.size());
      found.insert(found.end(), units.begin(), units.begin() + taken);
      needed -= taken;
    }
  }

  void within(Unit unit, double radius, std::vector<Unit>& found) const override {
    const auto add_site = [&](Unit site) {
      for (const Unit other : units_at(site)) {
        if (other != unit) found.push_back(other);
      }
    };
    SitesWithin<decltype(add_site)> result{beyond_, squared_line(radius) + std::numeric_limits<double>::min(),
                                           add_site};
    search(site_of_unit_[unit], result);
  }

 private:
  static constexpr int dimensions = std::tuple_size_v<Point>;

  struct Tree {
    Tree(std::span<const Point> points, std::size_t first_of_group, std::size_t end_of_group)
        : cloud{points}, index(dimensions, cloud, {16}), first_sibling(first_of_group), end_of_siblings(end_of_group) {}

    double squared_gap(const Point& point) const {
      double sum = 0;
      for (int axis = 0; axis < dimensions; ++axis) {
        const double gap = point[axis] - std::clamp(point[axis], index.root_bbox[axis].low, index.root_bbox[axis].high);
        sum += gap * gap;
      }
      return sum;
    }

    SiteCloud<Point> cloud;
    nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, SiteCloud<Point>>, SiteCloud<Point>,
                                        dimensions>
        index;
    // The trees of its group.
    std::size_t first_sibling;
    std::size_t end_of_siblings;
  };

  // nanoflann builds a tree on one thread, so a large group gets a tree for each of several stretches of the curve.
  // What a search finds does not depend on them.
  void plant_trees(std::span<const Unit> group_starts) {
    constexpr std::size_t least_sites = 4096;
    std::vector<std::pair<std::size_t, std::size_t>> siblings;
    for (std::size_t group = 0; group + 1 < group_starts.size(); ++group) {
      const std::size_t sites = group_starts[group + 1] - group_starts[group];
      const std::size_t trees =
          std::clamp<std::size_t>(sites / least_sites, 1, std::min<std::size_t>(current_threads(), 16));
      siblings.insert(siblings.end(), trees, {siblings.size(), siblings.size() + trees});
      for (std::size_t tree = 0; tree < trees; ++tree)
        tree_starts_.push_back(group_starts[group] + sites * tree / trees);
    }
    tree_starts_.push_back(sites_.size());
    trees_.resize(siblings.size());
    parallel_for(trees_.size(), [&](std::size_t tree) {
      const std::span<const Point> points(sites_.data() + tree_starts_[tree], sites_.data() + tree_starts_[tree + 1]);
      trees_[tree] = std::make_unique<Tree>(points, siblings[tree].first, siblings[tree].second);
    });
  }

  // The site's own tree goes first, which rules out most others.
  template <class Result>
  void search(Unit site, Result& result) const {
    const auto search_tree = [&](std::size_t tree) {
      result.tree_start = tree_starts_[tree];
      trees_[tree]->index.findNeighbors(result, sites_[site].data(), {});
    };
    const std::size_t own = std::upper_bound(tree_starts_.begin(), tree_starts_.end(), site) - tree_starts_.begin() - 1;
    search_tree(own);
    for (std::size_t tree = trees_[own]->first_sibling; tree < trees_[own]->end_of_siblings; ++tree) {
      if (tree != own && trees_[tree]->squared_gap(sites_[site]) <= result.worstDist()) search_tree(tree);
    }
  }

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
  std::vector<Point> sites_;
  std::vector<Unit> tree_starts_;
  std::vector<std::unique_ptr<Tree>> trees_;
};

}  // namespace

std::unique_ptr<PointSearch> make_point_search(const Locations& locations, const NeighborFilter& filter) {
  if (locations.geographic()) return std::make_unique<SiteSearch<Point3>>(locations, locations.sphere, filter);
  return std::make_unique<SiteSearch<Point2>>(locations, locations.plane, filter);
}

}  // namespace bml
