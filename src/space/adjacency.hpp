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
  std::size_t entries() const { return lists_.size(); }
  std::span<const Unit> operator[](std::size_t unit) const {
    return {lists_.data() + starts_[unit], starts_[unit + 1] - starts_[unit]};
  }

  // Where a list begins among all entries.
  std::size_t start(std::size_t unit) const { return starts_[unit]; }

  // Starts to fetch the place of a list that will be read soon.
  [[gnu::always_inline]] void prefetch(std::size_t unit) const { __builtin_prefetch(&starts_[unit]); }

  // The union with the reversed lists.
  Adjacency symmetrized() const;
  // Each link of a symmetric graph once, sorted.
  std::vector<Pair> pairs() const;

 private:
  // Writes the finished lists of a chunk of units end to end, and the length of each.
  using ChunkLister = std::function<void(Chunk, std::vector<Unit>& lists, std::size_t* lengths)>;
  static Adjacency by_chunks(std::size_t units, std::size_t chunk_size, const ChunkLister& lister);

  std::vector<std::size_t> starts_{0};
  std::vector<Unit> lists_;
};

// The total length of all lists, from an even sample of the units, at a small fixed cost.
double estimate_entries(std::size_t units, const Adjacency::Lister& lister);

}  // namespace bml
