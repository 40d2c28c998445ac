#pragma once

#include <string_view>
#include <vector>

#include "partition/blocks.hpp"

namespace bml {

// Tiles are small compact blocks, each treated as one point. Geographic centroids are in 3D, just inside the sphere.
struct Tiles {
  Blocks blocks;
  std::vector<Point3> centroids;
  // The mean squared distance of a tile's units from its centroid.
  std::vector<double> spreads;
};

// Says why tiles cannot be formed, or is empty if they can. The second form assumes distinct locations.
std::string_view obstacle_to_tiles(const Space& space);
std::string_view obstacle_to_tiles(std::size_t units);

inline constexpr std::size_t most_tiles = 128;

// There are min(128, n / 6) tiles, and no more than locations. Where most links join two locations, n counts those and
// not the rows: every pair would cross between tiles of one location, and halving such pairs hides variance.
std::size_t tile_count(const Space& space);
// Adds the centroids and spreads to blocks, which must be tile_count() compact ones.
Tiles as_tiles(const Space& space, Blocks blocks);

}  // namespace bml
