#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <vector>

#include "space/locations.hpp"

namespace bml {

// Finds the sites that lie between two distances from a center. nanoflann can skip only what is too far, so it would go
// through every site inside the ring. This is a binary tree of boxes around runs of sites, which are close together
// since they follow the Hilbert curve, and it also skips a box that is wholly too near.
template <class Point>
class RingSearch {
 public:
  // The sites must outlive the search.
  explicit RingSearch(std::span<const Point> sites)
      : sites_(sites), leaves_(std::bit_ceil(sites.size() / leaf_size + 1)), boxes_(2 * leaves_) {
    for (std::size_t site = 0; site < sites.size(); ++site)
      boxes_[leaves_ + site / leaf_size].include({sites[site], sites[site]});
    for (std::size_t node = boxes_.size() - 1; node > 1; --node) boxes_[node / 2].include(boxes_[node]);
  }

  // Distances are squared. Only the sites from `begin` to `end` count.
  struct Ring {
    Point center;
    double inner;
    const double& outer;
    std::size_t begin;
    std::size_t end;
  };

  // Calls add(squared distance, site) for the sites beyond `inner` and within `outer`, which `add` may lower.
  template <class Add>
  void search(const Ring& ring, Add add) const {
    visit(1, 0, leaves_ * leaf_size, ring, add);
  }

 private:
  static constexpr std::size_t leaf_size = 16;

  struct Box {
    static Point filled(double value) {
      Point point;
      point.fill(value);
      return point;
    }

    void include(const Box& other) {
      for (std::size_t axis = 0; axis < low.size(); ++axis) {
        low[axis] = std::min(low[axis], other.low[axis]);
        high[axis] = std::max(high[axis], other.high[axis]);
      }
    }

    double least_distance(const Point& point) const {
      double sum = 0;
      for (std::size_t axis = 0; axis < low.size(); ++axis) {
        const double gap = std::max({low[axis] - point[axis], point[axis] - high[axis], 0.0});
        sum += gap * gap;
      }
      return sum;
    }

    double greatest_distance(const Point& point) const {
      double sum = 0;
      for (std::size_t axis = 0; axis < low.size(); ++axis) {
        const double gap = std::max(point[axis] - low[axis], high[axis] - point[axis]);
        sum += gap * gap;
      }
      return sum;
    }

    Point low = filled(HUGE_VAL);
    Point high = filled(-HUGE_VAL);
  };

  // The node has room for `size` sites from `first` on.
  template <class Add>
  void visit(std::size_t node, std::size_t first, std::size_t size, const Ring& ring, Add& add) const {
    if (first >= ring.end || first + size <= ring.begin || boxes_[node].greatest_distance(ring.center) <= ring.inner)
      return;
    if (size == leaf_size) {
      for (std::size_t site = std::max(first, ring.begin); site < std::min(first + size, ring.end); ++site) {
        const double squared = squared_distance(ring.center, sites_[site]);
        // Inside the ring and outside it are about as likely, so one test of both is far better predicted than two.
        if (std::min(squared - ring.inner, ring.outer - squared) > 0) add(squared, site);
      }
      return;
    }
    const std::array gaps{boxes_[2 * node].least_distance(ring.center),
                          boxes_[2 * node + 1].least_distance(ring.center)};
    const std::size_t nearer = gaps[1] < gaps[0] ? 1 : 0;
    for (const std::size_t half : {nearer, 1 - nearer}) {
      if (gaps[half] < ring.outer) visit(2 * node + half, first + half * size / 2, size / 2, ring, add);
    }
  }

  std::span<const Point> sites_;
  std::size_t leaves_;
  // The root is 1, and the children of a node are twice that and the next.
  std::vector<Box> boxes_;
};

}  // namespace bml
