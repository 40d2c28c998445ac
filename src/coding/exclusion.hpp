#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include <hwy/cache_control.h>

#include "bml/options.hpp"
#include "space/space.hpp"

namespace bml {

// The buffer as a graph: the units that a paired unit keeps out of other pairs, beside itself.
class Exclusion {
 public:
  Exclusion(const Space& space, const Buffer& buffer);

  const Adjacency& zones() const { return own_ ? *own_ : space_.neighbors; }
  // The mean number of edges that taking one rules out, itself included, over a fixed sample.
  double mean_conflicts() const;

 private:
  const Space& space_;
  std::optional<Adjacency> own_;
};

// The units that the pairs of one coding rule out. Clearing costs what was marked, not the size of the data.
class BlockedUnits {
 public:
  explicit BlockedUnits(const Exclusion& exclusion) : zones_(exclusion.zones()), marks_(zones_.size()) {}

  bool is_free(Pair pair) const { return !marks_[pair.first] && !marks_[pair.second]; }
  void block(Pair pair) { mark(pair, true); }
  // Two steps, in this order, that bring what block() reads into the cache. Unless inlined, g++ drops them as idle.
  [[gnu::always_inline]] void prefetch_places(Pair pair) const {
    zones_.prefetch(pair.first);
    zones_.prefetch(pair.second);
  }
  [[gnu::always_inline]] void prefetch_zones(Pair pair) const {
    hwy::Prefetch(zones_[pair.first].data());
    hwy::Prefetch(zones_[pair.second].data());
  }
  // `pairs` must be all that are blocked.
  void clear(std::span<const Pair> pairs) {
    // Unmarking one pair takes as long as wiping thousands of bits.
    if (marks_.size() < 4096 * pairs.size()) return std::fill(marks_.begin(), marks_.end(), false);
    for (const Pair pair : pairs) mark(pair, false);
  }
  // The first pair that is too close to an earlier one. Leaves nothing blocked.
  std::optional<std::size_t> first_conflict(std::span<const Pair> pairs);

 private:
  void mark(Pair pair, bool value) {
    for (const Unit unit : {pair.first, pair.second}) {
      marks_[unit] = value;
      for (const Unit other : zones_[unit]) marks_[other] = value;
    }
  }

  const Adjacency& zones_;
  std::vector<bool> marks_;
};

}  // namespace bml
