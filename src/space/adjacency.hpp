#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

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

  // Where a list begins among all entries.
  std::size_t start(std::size_t unit) const { return starts_[unit]; }
  std::span<const std::size_t> starts() const { return starts_; }

  // Starts to fetch the place of a list that will be read soon.
  [[gnu::always_inline]] void prefetch(std::size_t unit) const { __builtin_prefetch(&starts_[unit]); }

  // The union with the reversed lists.
  Adjacency symmetrized() const;

  // The pairs of a unit and a later one in its list, in order. Of a symmetric graph, they are each link once. They are
  // not stored, as they would take nearly as much memory as the lists.
  std::size_t pair_count() const { return first_pairs_.back(); }
  std::vector<Pair> pairs() const;
  // So many from a position on, written into `room`.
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
  // Of each list's later units, up to 255; and the position of the first pair of every 64th unit.
  std::vector<std::uint8_t> later_counts_;
  std::vector<std::size_t> first_pairs_{0};
};

// The total length of all lists, from an even sample of the units, at a small fixed cost.
double estimate_entries(std::size_t units, const Adjacency::Lister& lister);

}  // namespace bml
