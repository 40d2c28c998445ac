#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <nanoflann.hpp>

#include "core/parallel.hpp"
#include "space/locations.hpp"
#include "space/ring_search.hpp"

namespace bml {

// Distances this close count as equal at a radius: 0.1 + 0.2 is within 0.3. It also keeps a tree from pruning ties.
inline constexpr double squared_slack = 1 + 1e-9;

// Search trees over groups of consecutive sites. nanoflann builds a tree on one thread, so a large group gets a tree
// for each of several stretches. What a search finds does not depend on them.
template <class Point>
class SiteTrees {
 public:
  // `group_starts` ends with the number of sites. Squared distances up to `beyond` are too near.
  SiteTrees(std::vector<Point> sites, std::span<const Unit> group_starts, double beyond)
      : sites_(std::move(sites)), beyond_(beyond) {
    if (beyond > 0) rings_.emplace(sites_);
    constexpr std::size_t least_sites = 4096;
    for (std::size_t group = 0; group + 1 < group_starts.size(); ++group) {
      const std::size_t size = group_starts[group + 1] - group_starts[group];
      const std::size_t count =
          std::clamp<std::size_t>(size / least_sites, 1, std::min<std::size_t>(current_threads(), 16));
      siblings_.insert(siblings_.end(), count, {siblings_.size(), siblings_.size() + count});
      for (std::size_t tree = 0; tree < count; ++tree) starts_.push_back(group_starts[group] + size * tree / count);
    }
    starts_.push_back(sites_.size());
    trees_.resize(siblings_.size());
    parallel_for(trees_.size(), [&](std::size_t tree) {
      trees_[tree] = std::make_unique<Tree>(
          std::span<const Point>(sites_.data() + starts_[tree], sites_.data() + starts_[tree + 1]));
    });
  }

  const std::vector<Point>& sites() const { return sites_; }
  // One past the last site of a site's group.
  Unit end_of_group(Unit site) const { return starts_[siblings_[tree_of(site)].second]; }

  // Calls add(squared distance, site) for the sites of `member`'s group that are nearer to the center than the squared
  // `bound`, and perhaps for others. `add` may lower the bound.
  template <class Add>
  void search(const Point& center, Unit member, const double& bound, Add add) const {
    const auto search_tree = [&](std::size_t tree) {
      Results<Add> results{bound, add, starts_[tree]};
      trees_[tree]->index.findNeighbors(results, center.data(), {});
    };
    // The member's own tree goes first, which rules out most others.
    const std::size_t own = tree_of(member);
    search_tree(own);
    for (std::size_t tree = siblings_[own].first; tree < siblings_[own].second; ++tree) {
      if (tree != own && squared_distance(center, trees_[tree]->nearest_in_box(center)) <= bound) search_tree(tree);
    }
  }

  // The same around a site, but without the sites that are too near.
  template <class Add>
  void search_beyond(Unit site, const double& bound, Add add) const {
    if (rings_)
      return rings_->search({sites_[site], beyond_, bound, starts_[siblings_[tree_of(site)].first], end_of_group(site)},
                            add);
    search(sites_[site], site, bound, [&](double squared, Unit other) {
      if (squared > beyond_) add(squared, other);
    });
  }

 private:
  static constexpr int dimensions = std::tuple_size_v<Point>;

  // NOLINTBEGIN(readability-identifier-naming): nanoflann fixes the names of these members.
  template <class Add>
  struct Results {
    double worstDist() const { return bound; }
    static bool full() { return true; }
    bool addPoint(double squared, Unit in_tree) {
      add(squared, first_site + in_tree);
      return true;
    }

    const double& bound;
    Add& add;
    Unit first_site;
  };
  // NOLINTEND(readability-identifier-naming)

  struct Cloud {
    std::size_t kdtree_get_point_count() const { return points.size(); }
    double kdtree_get_pt(std::size_t site, std::size_t axis) const { return points[site][axis]; }
    template <class Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
      return false;
    }

    std::span<const Point> points;
  };

  struct Tree {
    explicit Tree(std::span<const Point> points) : cloud{points}, index(dimensions, cloud, {24}) {}

    Point nearest_in_box(Point point) const {
      for (int axis = 0; axis < dimensions; ++axis)
        point[axis] = std::clamp(point[axis], index.root_bbox[axis].low, index.root_bbox[axis].high);
      return point;
    }

    Cloud cloud;
    nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, dimensions> index;
  };

  std::size_t tree_of(Unit site) const {
    return std::upper_bound(starts_.begin(), starts_.end(), site) - starts_.begin() - 1;
  }

  std::vector<Point> sites_;
  double beyond_;
  std::optional<RingSearch<Point>> rings_;
  // By tree: its first site, and the range of its group's trees.
  std::vector<Unit> starts_;
  std::vector<std::pair<std::size_t, std::size_t>> siblings_;
  std::vector<std::unique_ptr<Tree>> trees_;
};

}  // namespace bml
