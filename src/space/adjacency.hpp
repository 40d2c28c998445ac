#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include <hwy/cache_control.h>

#include "core/parallel.hpp"
#include "space/locations.hpp"

namespace bml {

// A sorted list of units for each unit, stored end to end.
class Adjacency {
 public:
  // Appends a unit's list, in any order. Repeats and the unit itself are removed. Each task works on its own copy.
  using Lister = std::function<void(Unit, std::vector<Unit>&)>;

  Adjacency() = default;
  Adjacency(std::size_t units, const Lister& lister);
  // Lists each pair under both of its units.
  static Adjacency from_pairs(std::size_t units, std::span<const Pair> pairs);

  std::size_t size() const { return starts_.size() - 1; }
  std::size_t entries() const { return starts_.back(); }
  std::span<const Unit> operator[](std::size_t unit) const {
    return {lists_.data() + starts_[unit], starts_[unit + 1] - starts_[unit]};
  }

  // Gives the position of a unit's first entry among the entries of all lists.
  std::size_t start(std::size_t unit) const { return starts_[unit]; }
  std::span<const std::size_t> starts() const { return starts_; }

  // Prefetches the offset of a list that will be read soon.
  [[gnu::always_inline]] void prefetch(std::size_t unit) const { hwy::Prefetch(&starts_[unit]); }

  // Gives the graph in which each link also runs the other way.
  Adjacency symmetrized() const;

  // A pair is a unit and a later one in its list, so a symmetric graph has one for each link. Pairs come in order and
  // are not stored, as they would take nearly as much memory as the lists.
  std::size_t pair_count() const { return first_pairs_.back(); }
  std::vector<Pair> pairs() const;
  // Gives `count` pairs from position `first` on, using `room` as their storage.
  std::span<const Pair> pairs(std::size_t first, std::size_t count, std::vector<Pair>& room) const;
  template <class Visit>
  void each_pair(Visit visit) const {
    for (Unit unit = 0; unit < size(); ++unit) {
      for (const Unit other : (*this)[unit].last(later_count(unit))) visit(Pair{unit, other});
    }
  }

 private:
  // Writes the finished lists of a chunk of units end to end, and the length of each.
  using ChunkLister = std::function<void(Chunk, std::vector<Unit>& lists, std::size_t* lengths)>;
  static Adjacency by_chunks(std::size_t units, std::size_t chunk_size, const ChunkLister& lister);

  std::size_t later_count(Unit unit) const {
    return later_counts_[unit] < 255 ? later_counts_[unit] : count_later(unit);
  }
  std::size_t count_later(Unit unit) const;
  void index_pairs();

  std::vector<std::size_t> starts_{0};
  // A few spare entries follow, so that the start of any list can be read at once.
  std::vector<Unit> lists_;
  // These index the pairs: each list's number of later units (capped at 255), and every 64th unit's first pair.
  std::vector<std::uint8_t> later_counts_;
  std::vector<std::size_t> first_pairs_{0};
};

// Estimates the total length of all lists from an even sample of the units, at a small fixed cost.
double estimate_entries(std::size_t units, const Adjacency::Lister& lister);

}  // namespace bml
