#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "coding/exclusion.hpp"
#include "coding/groups.hpp"
#include "coding/lanes.hpp"
#include "core/aligned_vector.hpp"

namespace bml {

// How a sweep reads the zones.
class SweepZones {
 public:
  SweepZones(const Adjacency& zones, const Buffer& buffer);

  const Adjacency& whole() const { return zones_; }
  // Where most zones are narrow, a sweep reads so many of each without a branch: 2, 4 or 6. Otherwise it is 0.
  std::size_t usual_least() const { return usual_least_; }
  // Whether a sweep marks the paired units alone, and the buffer lets two neighbors be paired only with each other.
  bool marks_tell_pairs() const { return marks_tell_pairs_; }

 private:
  const Adjacency& zones_;
  std::size_t usual_least_ = 0;
  bool marks_tell_pairs_ = false;
};

// The passes over the edges of a sweep, and the codings that they leave. Where the marks tell the pairs, two sweeps can
// go together, and share the reading of the graph.
class Passes {
 public:
  static constexpr std::size_t stretch = 1024;

  // There is a key for each sweep.
  Passes(const SweepZones& zones, const Adjacency& graph, std::span<const StreamKey> keys);

  static std::size_t bytes(const SweepZones& zones, std::size_t edges) {
    return sizeof(std::uint64_t) * lane_words * (zones.whole().size() + (zones.marks_tell_pairs() ? 0 : edges));
  }

  // Offers each edge of the stretch from `first` on to each coding with probability 2^-halvings.
  void offer(std::size_t first, unsigned halvings);

  // Writes the codings that hold each of some edges, of which the first is at `first`.
  void holders(std::size_t sweep, std::size_t first, std::span<const Pair> edges, std::uint64_t* words) const {
    if (zones_.marks_tell_pairs()) return holders_by_marks(sweep, edges, words);
    std::copy_n(&taken_[lane_words * first], lane_words * edges.size(), words);
  }

 private:
  // These are vector code. The first leaves in the offers those that were taken.
  void take(std::span<const Pair> edges);
  void holders_by_marks(std::size_t sweep, std::span<const Pair> edges, std::uint64_t* words) const;

  const SweepZones& zones_;
  const Adjacency& graph_;
  std::vector<LaneGenerators> random_;
  std::vector<Pair> room_;
  // By sweep and then by edge.
  AlignedVector<std::uint64_t> offers_;
  // By unit and then by sweep; and by edge, where the marks do not tell.
  AlignedVector<std::uint64_t> marks_;
  AlignedVector<std::uint64_t> taken_;
};

// The same over candidate groups.
class GroupPasses {
 public:
  GroupPasses(const Adjacency& zones, const Groups& groups, const StreamKey& key);

  static std::size_t bytes(std::size_t units, std::size_t groups) {
    return sizeof(std::uint64_t) * lane_words * (units + groups);
  }
  void offer(std::size_t first, unsigned halvings);
  void holders(std::size_t first, std::size_t count, std::uint64_t* words) const {
    std::copy_n(&taken_[lane_words * first], lane_words * count, words);
  }

 private:
  void take(std::size_t first, std::size_t count);

  const Adjacency& zones_;
  const Groups& groups_;
  LaneGenerators random_;
  AlignedVector<std::uint64_t> offers_;
  AlignedVector<std::uint64_t> marks_;
  AlignedVector<std::uint64_t> taken_;
};

}  // namespace bml
