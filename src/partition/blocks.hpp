#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "space/space.hpp"

namespace bml {

// A partition of the units.
struct Blocks {
  std::size_t count = 0;
  std::vector<std::uint32_t> of_unit;
};

// The units of each part, end to end.
struct Members {
  // Within a part they keep their order in `order`, or without that their own.
  Members(std::span<const std::uint32_t> part_of_unit, std::size_t parts, std::span<const Unit> order = {});

  std::size_t size() const { return starts.size() - 1; }
  std::span<const Unit> operator[](std::size_t part) const {
    return {units.data() + starts[part], units.data() + starts[part + 1]};
  }

  std::vector<Unit> starts;
  std::vector<Unit> units;
};

// The default is max(6, round(n^(1/3))) blocks for n units, and at most n.
std::size_t default_block_count(std::size_t units);

// The units' locations or, without coordinates, their places by place_in_plane(), which have an order of their own.
const Locations& map_of(const Space& space);

// Compact blocks of about equal size on that map. The rows of a location stay together, unless all rows share one. Few
// locations yield fewer blocks.
Blocks compact_blocks(const Space& space, std::size_t count);

// Joins the blocks in twos: first those with the most links between them, and then the rest in order.
Blocks merged_blocks(const Space& space, const Blocks& blocks);

// One block for each distinct label, in rising order.
Blocks labeled_blocks(const Locations& locations, std::span<const std::uint32_t> label_of_row);

// Puts each row of a panel in its unit's block. A cross-section's blocks are returned as they are.
Blocks blocks_of_rows(const Space& rows, const Blocks& of_units);

// The median over the blocks of the geometric mean of their two sides; missing without coordinates.
double block_width(const Locations& locations, const Blocks& blocks);

}  // namespace bml
