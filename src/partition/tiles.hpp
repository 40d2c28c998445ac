#pragma once

#include <string_view>
#include <vector>

#include "partition/blocks.hpp"

namespace bml {

// Small compact blocks, whose places stand for those of their units. Geographic ones lie in space, under the sphere.
struct Tiles {
  Blocks blocks;
  std::vector<Point3> centroids;
  // The mean squared distance of a tile's units from its centroid.
  std::vector<double> spreads;
};

// Why there can be no tiles; empty if there can. The second is for units at distinct locations.
std::string_view obstacle_to_tiles(const Space& space);
std::string_view obstacle_to_tiles(std::size_t units);

inline constexpr std::size_t most_tiles = 128;

// min(128, n / 6) of them, and no more than there are locations. Where most links join two locations, n counts those
// and not the rows: in tiles of one location every pair would cross, and halving such pairs hides variance.
std::size_t tile_count(const Space& space);
// The blocks must be that many compact ones.
Tiles as_tiles(const Locations& locations, Blocks blocks);

}  // namespace bml
