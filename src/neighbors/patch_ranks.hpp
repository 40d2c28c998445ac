#pragma once

#include <cstdint>
#include <span>

#include "space/locations.hpp"

namespace bml {

// The task of ranking a patch of sites by their distance from each site of a run. A key is a squared distance whose
// last bits are replaced by the place in the patch.
template <class Point>
struct PatchRanking {
  static constexpr std::size_t run_length = 16;
  static constexpr std::int64_t place_bits = 255;
  static constexpr double too_far = 1e305;

  const Point* sites;
  std::span<const Unit> patch;
  // A shorter run repeats its last site.
  std::span<const Point> run;
  // Squared distances up to this count as too far.
  double beyond;
  // It gets the smallest keys, by rank and then by site of the run.
  std::span<double> ranked;
};

void rank_patch(const PatchRanking<Point2>& task);
void rank_patch(const PatchRanking<Point3>& task);

}  // namespace bml
