#pragma once

#include "neighbors/near_rows.hpp"

namespace bml {

// Grids over the rows of each group, whose cells widen by 3 from a few rows to a large part of the map.
struct NestedCells {
  // It has no grids without coordinates, or if no group has more than `few` locations.
  NestedCells(const PlacedRows& places, std::size_t few);

  // The first list has each row's cell, and each further one the cell that holds each cell of the grid before.
  std::vector<std::vector<std::uint32_t>> holders;
};

}  // namespace bml
