#pragma once

#include <array>
#include <span>
#include <vector>

#include "coding/exclusion.hpp"
#include "coding/lanes.hpp"
#include "core/aligned_vector.hpp"
#include "core/pages.hpp"

namespace bml {

// The zones as a sweep reads them. Where most are narrow, the start of each is copied to a row of fixed length, padded
// with the unit itself, so that going through it needs no branch.
class SweepZones {
 public:
  // Where each unit's lanes start, in words.
  using Row = std::array<std::uint32_t, 10>;

  explicit SweepZones(const Adjacency& zones);

  const Adjacency& whole() const { return zones_; }
  // Empty for wide zones.
  std::span<const Row> rows() const { return rows_; }

 private:
  const Adjacency& zones_;
  std::vector<Row> rows_;
};

// The passes of one sweep over the edges, a stretch at a time. The same key gives the same codings again.
class Passes {
 public:
  static constexpr std::size_t stretch = 1024;

  Passes(const SweepZones& zones, const StreamKey& key) : zones_(zones), random_(RandomLanes::seeded(key)) {
    resize_mapped(marks_, lane_words * zones.whole().size());
  }

  // Offers each edge to each coding with probability 2^-halvings, and writes the codings that take it.
  void offer(std::span<const Pair> edges, unsigned halvings, std::uint64_t* taken);

 private:
  const SweepZones& zones_;
  AlignedVector<std::uint64_t> marks_;
  RandomLanes::State random_;
};

}  // namespace bml
