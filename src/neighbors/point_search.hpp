#pragma once

#include <memory>
#include <vector>

#include "space/adjacency.hpp"

namespace bml {

// Finds the units near a unit, among those that a filter admits. Searches may run in parallel.
class PointSearch {
 public:
  PointSearch() = default;
  PointSearch(const PointSearch&) = delete;
  PointSearch& operator=(const PointSearch&) = delete;
  virtual ~PointSearch() = default;

  // Lists a unit's k nearest others, or all if there are fewer. Each thread needs its own copy.
  virtual Adjacency::Lister nearest(std::size_t k) const = 0;
  // Lists the k nearest of every unit, visiting the units in the order in which the search is fastest.
  virtual Adjacency nearest_of_all(std::size_t k) const = 0;
  // Appends the other units that are at most `radius` away.
  virtual void within(Unit unit, double radius, std::vector<Unit>& found) const = 0;
};

// The search keeps a reference to the locations.
std::unique_ptr<PointSearch> make_point_search(const Locations& locations, const NeighborFilter& filter = {});

}  // namespace bml
