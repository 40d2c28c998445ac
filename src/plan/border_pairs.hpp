#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "space/space.hpp"

namespace bml {

// The links of a graph that join two regions, stacked as Dube, Lester and Reich (2010) do: pair p has the stacked rows
// 2p and 2p + 1, which are copies of its own. Pairs go by border, and within that by period.
struct BorderPairs {
  // A border is all that two regions have in common. It has a span of pairs in each period.
  struct Border {
    std::array<std::uint32_t, 2> regions;
    // Holds each span's first pair, and then the end of the last.
    std::vector<std::size_t> starts;
  };

  // Refuses regions that no link joins.
  BorderPairs(const Graph& graph, std::span<const std::uint32_t> region_of_row);

  std::size_t size() const { return rows.size() / 2; }

  // The data's row behind each stacked one. The first of a pair is in the first region of its border.
  std::vector<std::uint32_t> rows;
  std::vector<Border> borders;
  // Each pair once, as two of the map's rows or of a panel's units.
  std::vector<Link> links;
  // Links the stacked rows of each pair. Both lie halfway between the two places, so that no block parts them.
  Graph stacked;

 private:
  Graph stack(const Space& space, std::span<const std::uint32_t> region_of_row);
};

}  // namespace bml
