#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "space/bounds.hpp"
#include "space/locations.hpp"

namespace bml {

// Distances this close count as equal at a radius: 0.1 + 0.2 is within 0.3. It also keeps a tree from pruning ties.
inline constexpr double squared_slack = 1 + 1e-9;

// A binary tree of boxes around runs of sites, which are close together since they follow the Hilbert curve. Unlike a
// k-d tree it needs no sorting, and it can skip a box that is too near as well as one that is too far.
// All distances are squared.
template <class Point>
class SiteTree {
 public:
  static constexpr std::size_t leaf_size = 16;

  using Box = BoxOf<Point>;

  // A query for the sites from `begin` to `end` whose distance from the center is between `inner` and `outer`.
  struct Ring {
    Point center;
    double inner;
    const double& outer;
    std::size_t begin;
    std::size_t end;
  };

  // The sites must outlive the tree.
  explicit SiteTree(std::span<const Point> sites)
      : sites_(sites),
        leaves_(std::bit_ceil(sites.size() / leaf_size + 1)),
        boxes_(2 * leaves_, Box{filled_far(), filled_far()}) {
    parallel_chunks(sites.size(), 1024 * leaf_size, [&](Chunk chunk) {
      for (std::size_t first = chunk.begin; first < chunk.end; first += leaf_size)
        boxes_[leaves_ + first / leaf_size] = box_around(first, std::min(first + leaf_size, chunk.end));
    });
    // The boxes are merged upward. `used` counts the nodes of a level that hold sites.
    for (std::size_t level = leaves_, used = chunk_count(sites.size(), leaf_size); level > 1; level /= 2) {
      for (std::size_t node = level; node < level + used; node += 2) {
        boxes_[node / 2] = boxes_[node];
        if (node + 1 < level + used) boxes_[node / 2].include(boxes_[node + 1]);
      }
      used = chunk_count(used, 2);
    }
  }

  std::span<const Point> sites() const { return sites_; }

  Box box_around(std::size_t begin, std::size_t end) const {
    Box box;
    for (std::size_t site = begin; site < end; ++site) box.include({sites_[site], sites_[site]});
    return box;
  }

  // Calls add(distance, site) for the sites beyond `inner` and within `outer`, which `add` may lower.
  template <class Add>
  void search(const Ring& ring, Add add) const {
    visit(1, 0, leaves_ * leaf_size, ring, add);
  }

  // Calls take(first site) for each leaf within a distance of a box that holds sites of a group, until that returns
  // false. It climbs from a site's own leaf, and looks into each sibling on the way.
  template <class Take>
  bool leaves_near(const Box& box, double distance, std::size_t site, std::pair<Unit, Unit> group, Take take) const {
    const std::size_t first_leaf = leaves_ + group.first / leaf_size;
    const std::size_t last_leaf = leaves_ + (group.second - 1) / leaf_size;
    const bool is_whole = group.second - group.first == sites_.size();
    std::array<std::size_t, 96> waiting;
    std::size_t count = 0;
    const auto offer = [&](std::size_t node) {
      if (!is_whole) {
        const int height = std::countl_zero(node) - std::countl_zero(leaves_);
        if (node < first_leaf >> height || node > last_leaf >> height) return;
      }
      waiting[count] = node;
      count += boxes_[node].least_distance(box) <= distance ? 1 : 0;
    };
    offer(leaves_ + site / leaf_size);
    for (std::size_t node = leaves_ + site / leaf_size; node > 1; node /= 2) offer(node ^ 1U);
    while (count > 0) {
      const std::size_t node = waiting[--count];
      if (node >= leaves_) {
        if (!take((node - leaves_) * leaf_size)) return false;
      } else {
        offer(2 * node);
        offer(2 * node + 1);
      }
    }
    return true;
  }

 private:
  // Nodes without sites lie at this far point, so that searches pass them by.
  static Point filled_far() { return Box::filled(1e150); }

  // Searches the subtree of a node, which covers up to `size` sites from `first` on.
  template <class Add>
  void visit(std::size_t node, std::size_t first, std::size_t size, const Ring& ring, Add& add) const {
    if (first >= ring.end || first + size <= ring.begin ||
        (ring.inner > 0 && boxes_[node].greatest_distance({ring.center, ring.center}) <= ring.inner))
      return;
    if (size == leaf_size) {
      for (std::size_t site = std::max(first, ring.begin); site < std::min(first + size, ring.end); ++site) {
        const double squared = squared_distance(ring.center, sites_[site]);
        // Inside the ring and outside it are about as likely, so one test of both is far better predicted than two.
        if (std::min(squared - ring.inner, ring.outer - squared) > 0) add(squared, site);
      }
      return;
    }
    const Box center{ring.center, ring.center};
    const std::array gaps{boxes_[2 * node].least_distance(center), boxes_[2 * node + 1].least_distance(center)};
    const std::size_t nearer = gaps[1] < gaps[0] ? 1 : 0;
    for (const std::size_t half : {nearer, 1 - nearer}) {
      if (gaps[half] < ring.outer) visit(2 * node + half, first + half * size / 2, size / 2, ring, add);
    }
  }

  std::span<const Point> sites_;
  std::size_t leaves_;
  // Node 1 is the root, and node i has the children 2i and 2i + 1.
  std::vector<Box> boxes_;
};

}  // namespace bml
