#pragma once

#include "krige/cells.hpp"

namespace bml {

// Finds neighbors at every scale: the nearest sites, and a few more from each of a ladder of thinnings, which keep one
// site a cell. In a gap the nearest sites all lie on one edge, and tell little of the others.
class Ladder {
 public:
  static constexpr std::size_t nearest_count = 16;

  // The rows must outlive it.
  Ladder(const NearRows& rows, const NestedCells& cells);

  // What was found for the last point speeds up the search for one nearby.
  struct Search {
    // Distinct sites, which start with the `nearest_count` nearest.
    std::vector<NearSites::Hit> hits;
    std::vector<std::vector<NearSites::Hit>> by_rung;
  };
  // A search must only be used with one ladder.
  void find(const Point3& point, std::uint32_t group, Search& search) const;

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
