#pragma once

#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/vector_code.hpp"
#include "space/site_trees.hpp"

namespace bml {

// Finds the k nearest sites beyond a distance, for one thread. Ties go to the lower row, where nanoflann's own results
// would break them by the shape of the tree.
//
// Sites that follow each other along the curve have their neighbors in one small patch. So one search of the trees
// gathers the patch, by a guess from the sites before, and each site picks from it with few branches. A site for which
// the guess falls short gets its own search.
template <class Point>
class NearestSites {
 public:
  struct Hit {
    bool operator<(const Hit& other) const {
      return squared != other.squared ? squared < other.squared : first_row < other.first_row;
    }

    double squared;
    Unit first_row;
    Unit site;
  };

  // Squared distances up to `beyond` are too near.
  NearestSites(const SiteTrees<Point>& trees, std::span<const Unit> first_rows, std::size_t k, double beyond)
      : trees_(trees), first_rows_(first_rows), k_(k), beyond_(beyond) {}

  // Nearest first. It is fastest for rising sites.
  std::span<const Hit> of(Unit site) {
    if (site < patch_begin_ || site >= patch_end_) gather_patch(site);
    hits_.clear();
    if (patch_size_ == 0 || !pick_from_patch(site)) search_alone(site);
    if (hits_.size() == k_) {
      farthest_sum_ += hits_.back().squared;
      ++searches_;
    }
    return hits_;
  }

 private:
  static constexpr std::size_t dimensions = std::tuple_size_v<Point>;
  static constexpr std::size_t run_length = 12;
  static constexpr std::size_t most_in_patch = 192;
  using Bits = std::int64_t __attribute__((vector_size(32)));

  // Keeps the k nearest in order.
  void offer(double squared, Unit site) {
    const Hit hit{squared, first_rows_[site], site};
    if (hits_.size() < k_) {
      hits_.push_back(hit);
    } else if (!(hit < hits_.back())) {
      return;
    }
    std::size_t place = hits_.size() - 1;
    for (; place > 0 && hit < hits_[place - 1]; --place) hits_[place] = hits_[place - 1];
    hits_[place] = hit;
  }

  void search_alone(Unit site) {
    double bound = std::numeric_limits<double>::max();
    trees_.search_beyond(site, bound, [&](double squared, Unit other) {
      if (other == site || squared >= bound) return;
      offer(squared, other);
      if (hits_.size() == k_) bound = hits_.back().squared * squared_slack + std::numeric_limits<double>::min();
    });
  }

  // Every site within the reach of any site of the run that starts here; or none, if they are too many.
  void gather_patch(Unit first) {
    const std::vector<Point>& sites = trees_.sites();
    patch_begin_ = first;
    patch_end_ = std::min<std::size_t>(first + run_length, trees_.end_of_group(first));
    patch_size_ = 0;
    squared_reach_ = searches_ == 0 ? 0 : 2 * std::exchange(farthest_sum_, 0) / std::exchange(searches_, 0);
    if (!(squared_reach_ > 1e-200) || k_ > most_in_patch / 12) return;
    Point center{};
    for (Unit site = first; site < patch_end_; ++site) {
      for (std::size_t axis = 0; axis < dimensions; ++axis) center[axis] += sites[site][axis] / (patch_end_ - first);
    }
    double spread = 0;
    for (Unit site = first; site < patch_end_; ++site) spread = std::max(spread, squared_distance(center, sites[site]));
    const double radius = std::sqrt(spread) + std::sqrt(squared_reach_);
    double bound = radius * radius * squared_slack;
    std::size_t found = 0;
    trees_.search(center, first, bound, [&](double /*squared*/, Unit site) {
      if (found < most_in_patch) patch_sites_[found] = site;
      if (++found > most_in_patch) bound = -1;
    });
    if (found > most_in_patch) return;
    for (; patch_size_ < found || patch_size_ % 4 != 0; ++patch_size_) {
      for (std::size_t axis = 0; axis < dimensions; ++axis)
        patch_[axis][patch_size_] = patch_size_ < found ? sites[patch_sites_[patch_size_]][axis] : HUGE_VAL;
    }
  }

  // Whether the patch holds k sites within the reach, which are then the nearest of all.
  bool pick_from_patch(Unit site) {
    std::array<double, most_in_patch + 4> near;
    std::array<Unit, most_in_patch> near_sites;
    std::array<std::size_t, most_in_patch> ranks;
    std::size_t count = 0;
    run_vectorized([&, point = trees_.sites()[site]] {
      for (std::size_t first = 0; first < patch_size_; first += 64) {
        std::array<double, 64> squares;
        Bits admitted{};
        Bits places{1, 2, 4, 8};
        for (std::size_t index = first; index < std::min(first + 64, patch_size_); index += 4, places <<= 4) {
          Quad squared{};
#pragma GCC unroll 3
          for (std::size_t axis = 0; axis < dimensions; ++axis) {
            const Quad gap = point[axis] - quad_at(&patch_[axis][index]);
            squared += gap * gap;
          }
          quad_at(&squares[index - first]) = squared;
          admitted |= (squared <= squared_reach_) & (squared > beyond_) & places;
        }
        for (std::uint64_t bits = admitted[0] | admitted[1] | admitted[2] | admitted[3]; bits != 0; bits &= bits - 1) {
          near[count] = squares[std::countr_zero(bits)];
          near_sites[count++] = patch_sites_[first + std::countr_zero(bits)];
        }
      }
      std::fill_n(near.begin() + count, 4, HUGE_VAL);
      for (std::size_t index = 0; index < count; index += 4) {
        Bits nearer{};
        for (std::size_t other = 0; other < count; ++other) nearer -= near[other] < quad_at(&near[index]);
        for (std::size_t lane = 0; lane < 4; ++lane) ranks[index + lane] = nearer[lane];
      }
    });

    // The site itself is among them, unless it is too near.
    const std::size_t own = beyond_ < 0 ? 1 : 0;
    if (count < k_ + own) return false;
    // Ranks that add up to less are tied.
    if (2 * std::accumulate(ranks.begin(), ranks.begin() + count, std::size_t{0}) < count * (count - 1)) {
      for (std::size_t index = 0; index < count; ++index) {
        if (near_sites[index] != site) offer(near[index], near_sites[index]);
      }
      return true;
    }
    std::array<std::uint8_t, most_in_patch> by_rank;
    for (std::size_t index = 0; index < count; ++index) by_rank[ranks[index]] = index;
    for (const std::size_t index : std::span(by_rank).subspan(own, k_))
      hits_.push_back({near[index], first_rows_[near_sites[index]], near_sites[index]});
    return true;
  }

  const SiteTrees<Point>& trees_;
  std::span<const Unit> first_rows_;
  std::size_t k_;
  double beyond_;
  std::vector<Hit> hits_;

  // Of the squared distance to the kth nearest, since the patch was gathered.
  double farthest_sum_ = 0;
  std::size_t searches_ = 0;

  Unit patch_begin_ = 0;
  Unit patch_end_ = 0;
  double squared_reach_ = 0;
  std::size_t patch_size_ = 0;
  std::array<Unit, most_in_patch> patch_sites_{};
  std::array<std::array<double, most_in_patch>, dimensions> patch_{};
};

}  // namespace bml
