#pragma once

#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "neighbors/patch_ranks.hpp"
#include "neighbors/site_tree.hpp"

namespace bml {

// Finds the k nearest sites (distinct locations) beyond a distance, for one thread. Ties go to the lower row.
//
// A run of consecutive sites on the Hilbert curve has its neighbors in one small patch. So one search of the tree
// gathers the patch, with a radius guessed from earlier sites, and all sites of the run rank it together, without a
// branch. A site for which the guess falls short gets its own search.
template <class Point>
class NearestSites {
 public:
  // Squared distances up to `beyond` are too near.
  NearestSites(const SiteTree<Point>& tree, std::span<const Unit> first_rows, std::size_t k, double beyond)
      : tree_(tree), first_rows_(first_rows), k_(k), beyond_(beyond) {}

  // Gives a site's nearest neighbors in its group, nearest first. It is fastest if sites are asked for in order.
  std::span<const Unit> of(Unit site, Unit group_begin, Unit group_end) {
    group_ = {group_begin, group_end};
    if (site < run_begin_ || site >= run_end_) gather_patch(site);
    found_.clear();
    patch_size_ == 0 ? search_alone(site, too_far) : pick_ranked(site);
    return found_;
  }

 private:
  using Tree = SiteTree<Point>;
  using Box = Tree::Box;
  using Ranking = PatchRanking<Point>;
  static constexpr std::size_t dimensions = std::tuple_size_v<Point>;
  static constexpr std::size_t run_length = Tree::leaf_size;
  static constexpr std::size_t most_ranked = 48;
  static constexpr std::int64_t place_bits = Ranking::place_bits;
  static constexpr double too_far = Ranking::too_far;
  static_assert(run_length == Ranking::run_length);

  struct Hit {
    bool operator<(const Hit& other) const {
      return squared != other.squared ? squared < other.squared : first_row < other.first_row;
    }

    double squared;
    Unit first_row;
    Unit site;
  };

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

  void take_hits() {
    for (const Hit& hit : hits_) found_.push_back(hit.site);
    if (hits_.size() == k_) note_farthest(hits_.back().squared);
    hits_.clear();
  }

  void note_farthest(double squared) {
    farthest_sum_ += squared;
    ++searches_;
  }

  // Searches the tree for one site, whose k nearest are known to be within the squared distance `most`.
  void search_alone(Unit site, double most) {
    double bound = most * squared_slack + std::numeric_limits<double>::min();
    tree_.search({tree_.sites()[site], beyond_, bound, group_.first, group_.second}, [&](double squared, Unit other) {
      if (other == site) return;
      offer(squared, other);
      if (hits_.size() == k_) bound = hits_.back().squared * squared_slack + std::numeric_limits<double>::min();
    });
    take_hits();
  }

  // Collects the patch: all sites within reach of the box around the run from `first`, or none if they are too many.
  void gather_patch(Unit first) {
    run_begin_ = first;
    run_end_ = std::min<std::size_t>(first / run_length * run_length + run_length, group_.second);
    patch_size_ = 0;
    const double squared_reach = searches_ == 0 ? 0 : 1.8 * farthest_sum_ / searches_;
    // Earlier runs count less and less.
    farthest_sum_ /= 3;
    searches_ /= 3;
    if (!(squared_reach > 1e-200) || k_ + 2 > most_ranked) return;
    const Box box = box_ = tree_.box_around(run_begin_, run_end_);
    reach_ = std::sqrt(squared_reach);
    const Point* const sites = tree_.sites().data();
    const double bound = squared_reach * squared_slack;
    std::size_t size = 0;
    const bool fits = tree_.leaves_near(box, bound, first, group_, [&](std::size_t leaf) {
      const std::size_t end = std::min<std::size_t>(leaf + Tree::leaf_size, group_.second);
      std::size_t filled = size;
      for (std::size_t site = std::max<std::size_t>(leaf, group_.first); site < end; ++site) {
        patch_[filled] = site;
        filled += box.least_distance({sites[site], sites[site]}) <= bound ? 1 : 0;
      }
      size = filled;
      return size <= place_bits;
    });
    patch_size_ = fits ? size : 0;
    if (!fits) return;
    rank_patch(Ranking{sites,
                       std::span(patch_).first(size),
                       {sites + run_begin_, sites + run_end_},
                       beyond_,
                       std::span(ranked_).first(run_length * (k_ + 2))});
  }

  // Reads off a site's k nearest in the patch. If the kth lies beyond the patch's reach, it searches the tree instead.
  void pick_ranked(Unit site) {
    const auto key_at = [&](std::size_t rank) {
      return std::bit_cast<std::int64_t>(ranked_[run_length * rank + site - run_begin_]);
    };
    // The site itself is first, unless it is too near.
    const std::size_t own = beyond_ < 0 ? 1 : 0;
    const auto farthest = std::bit_cast<double>(key_at(own + k_ - 1) | place_bits);
    double inside = too_far;
    for (std::size_t axis = 0; axis < dimensions; ++axis) {
      const double place = tree_.sites()[site][axis];
      inside = std::min({inside, place - box_.low[axis], box_.high[axis] - place});
    }
    if (!(farthest <= (reach_ + inside) * (reach_ + inside))) return search_alone(site, farthest);
    std::int64_t least_gap = std::numeric_limits<std::int64_t>::max();
    for (std::size_t rank = 0; rank < own + k_; ++rank)
      least_gap = std::min(least_gap, key_at(rank + 1) - key_at(rank));
    // Keys that are tied, as on a grid, or nearly so, do not tell the order.
    if (least_gap <= 4 * place_bits) {
      for (const Unit other : std::span(patch_).first(patch_size_)) {
        const double squared = squared_distance(tree_.sites()[site], tree_.sites()[other]);
        if (squared <= farthest * squared_slack && squared > beyond_ && other != site) offer(squared, other);
      }
      return take_hits();
    }
    found_.resize(k_);
    for (std::size_t rank = 0; rank < k_; ++rank) found_[rank] = patch_[key_at(own + rank) & place_bits];
    note_farthest(farthest);
  }

  const Tree& tree_;
  std::span<const Unit> first_rows_;
  std::size_t k_;
  double beyond_;
  std::pair<Unit, Unit> group_;
  std::vector<Hit> hits_;
  std::vector<Unit> found_;

  // Their ratio is a running mean of the squared distance to the kth nearest.
  double farthest_sum_ = 0;
  double searches_ = 0;

  Unit run_begin_ = 0;
  Unit run_end_ = 0;
  Box box_;
  double reach_ = 0;
  std::size_t patch_size_ = 0;
  std::array<Unit, place_bits + 1 + Tree::leaf_size> patch_{};
  // The smallest keys, indexed by rank and then by site of the run.
  alignas(32) std::array<double, most_ranked * run_length> ranked_{};
};

}  // namespace bml
