#pragma once

#include <vector>

#include "space/locations.hpp"

namespace bml {

struct ProfilePoint {
  double psi;
  // At the best coefficients and sigma2 for this psi.
  double loglik;
  // Its derivative in psi.
  double score;
};

// A few hundred locations around one pair of a coding, or all of them if there are no more.
struct CodingWindow {
  std::vector<Point2> paired;
  // Kept out of other pairs by the buffer.
  std::vector<Point2> buffered;
  std::vector<Point2> free;
  // The two ends of each, in turn.
  std::vector<Point2> pairs;
  bool is_whole = true;
};

struct BlockSite {
  Point2 point;
  std::uint32_t block;
};

// A square of a grid over the map, with the mean residual of its rows.
struct ResidualCell {
  Point2 center;
  double side;
  double residual;
};

// What a report draws beyond the Result, of a bounded size at any n. The maps are empty without coordinates.
struct Illustrations {
  // The first coding that has any pairs, from 0. The profile and the window show it.
  std::size_t coding = 0;
  // Empty if it failed.
  std::vector<ProfilePoint> profile;
  CodingWindow window;
  // One location from each cell of a grid over the map.
  std::vector<BlockSite> blocks;
  std::vector<ResidualCell> residuals;
  // In a border design: the two ends of each of some thousand pairs, in turn, and as many locations.
  std::vector<Point2> border_pairs;
  std::vector<Point2> sites;
};

class Sample;
// All but the residuals.
Illustrations illustrate(const Sample& sample);
// The links join rows of the locations.
Illustrations illustrate_borders(const Locations& locations, const std::vector<Link>& links);
// The squares that hold any rows.
std::vector<ResidualCell> residual_map(const Locations& locations, const std::vector<double>& by_row);

}  // namespace bml
