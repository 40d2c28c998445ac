#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "coding/exclusion.hpp"
#include "coding/groups.hpp"
#include "coding/lanes.hpp"
#include "core/aligned_vector.hpp"

namespace bml {

// The zones as a sweep reads them. Where most are narrow, the start of each is copied to a row of fixed length, padded
// with the unit itself, so that going through it needs no branch.
class SweepZones {
 public:
  // Where each unit's lanes start, in words.
  using Row = std::array<std::uint32_t, 11>;

  SweepZones(const Adjacency& zones, const Buffer& buffer);

  const Adjacency& whole() const { return zones_; }
  // Empty for wide zones.
  std::span<const Row> rows() const { return rows_; }
  // Whether a sweep marks the paired units alone, and the buffer lets two neighbors be paired only with each other.
  bool marks_tell_pairs() const { return marks_tell_pairs_; }

 private:
  const Adjacency& zones_;
  std::vector<Row> rows_;
  bool marks_tell_pairs_ = false;
};

// The passes of one sweep over the edges, and the codings that they leave.
class Passes {
 public:
  static constexpr std::size_t stretch = 1024;

  Passes(const SweepZones& zones, std::span<const Pair> edges, const StreamKey& key);

  static std::size_t bytes(const SweepZones& zones, std::size_t edges) {
    return sizeof(Lanes) * (zones.whole().size() + (zones.marks_tell_pairs() ? 0 : edges));
  }

  // Offers each edge of the stretch from `first` on to each coding with probability 2^-halvings.
  void offer(std::size_t first, unsigned halvings);

  // Writes the codings that hold each of so many edges.
  void holders(std::size_t first, std::size_t count, std::uint64_t* words) const {
    if (!zones_.marks_tell_pairs()) {
      std::copy_n(&taken_[lane_words * first], lane_words * count, words);
      return;
    }
    const std::uint64_t* const marks = marks_.data();
    const Pair* const edges = edges_.data() + first;
    for (std::size_t index = 0; index < count; ++index)
      lanes_at(words, index) = lanes_at(marks, edges[index].first) & lanes_at(marks, edges[index].second);
  }

 private:
  const SweepZones& zones_;
  std::span<const Pair> edges_;
  RandomLanes::State random_;
  AlignedVector<std::uint64_t> offers_;
  // By unit; and by edge, where the marks do not tell.
  AlignedVector<std::uint64_t> marks_;
  AlignedVector<std::uint64_t> taken_;
};

// The same over candidate groups.
class GroupPasses {
 public:
  GroupPasses(const Adjacency& zones, const Groups& groups, const StreamKey& key);

  static std::size_t bytes(std::size_t units, std::size_t groups) { return sizeof(Lanes) * (units + groups); }
  void offer(std::size_t first, unsigned halvings);
  void holders(std::size_t first, std::size_t count, std::uint64_t* words) const {
    std::copy_n(&taken_[lane_words * first], lane_words * count, words);
  }

 private:
  const Adjacency& zones_;
  const Groups& groups_;
  RandomLanes::State random_;
  AlignedVector<std::uint64_t> offers_;
  AlignedVector<std::uint64_t> marks_;
  AlignedVector<std::uint64_t> taken_;
};

}  // namespace bml
