#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "partition/cut_rule.hpp"
#include "space/locations.hpp"

namespace bml {

// Bisects a few thousand units down to many blocks. They are sorted along both axes once, and each cut keeps both
// orders, so that it finds its median and its sides' bounds without a search.
class SortedCuts {
 public:
  static constexpr std::size_t most_units = 4096;

  struct Member {
    Point2 point;
    // The first row at its location, which breaks ties.
    Unit location;
    Unit unit;
  };

  // Writes each member's block into `block_of_unit`.
  SortedCuts(std::span<const Member> members, SpareBlocks spare, std::span<std::uint32_t> block_of_unit);
  void run(std::size_t first_block, std::size_t count) { cut(0, by_rank_[0].size(), first_block, count); }

 private:
  // A member's place in the order along each axis.
  using Ranks = std::array<std::uint16_t, 2>;

  const Member& at(std::size_t axis, std::size_t place) const { return by_rank_[axis][lists_[axis][place][axis]]; }
  std::size_t locations_in(std::size_t begin, std::size_t end) const;
  void cut(std::size_t begin, std::size_t end, std::size_t first_block, std::size_t count);

  SpareBlocks spare_;
  std::span<std::uint32_t> block_of_unit_;
  std::array<std::vector<Member>, 2> by_rank_;
  // Each set that is still to be cut has the same stretch of both lists, where it is sorted along that axis.
  std::array<std::vector<Ranks>, 2> lists_;
  std::vector<Ranks> high_side_;
  bool has_shared_locations_ = false;
};

}  // namespace bml
