#pragma once

#include "neighbors/near_sites.hpp"

namespace bml {

// Finds neighbors at every scale: the nearest sites, and a few more from each of a ladder of thinnings, which keep one
// site a cell on grids that widen by 3. In a gap the nearest sites all lie on one edge, and tell little of the others.
class Ladder {
 public:
  static constexpr std::size_t nearest_count = 16;

  // The sites must outlive it.
  explicit Ladder(const NearSites& sites);

  // Replaces the hits by distinct sites, which start with the `nearest_count` nearest.
  void find(const Point3& point, std::uint32_t group, std::vector<NearSites::Hit>& hits) const;

 private:
  struct Rung {
    NearSites search;
    // Their numbers among all sites.
    std::vector<std::uint32_t> sites;
  };

  const NearSites& all_;
  std::vector<Rung> rungs_;
};

}  // namespace bml
