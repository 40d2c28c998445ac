#pragma once

#include <memory>
#include <vector>

#include "space/locations.hpp"

namespace bml {

// Finds the nearest of some distinct locations, within one group of them. Distances are straight lines, also through
// the sphere.
class NearSites {
 public:
  struct Hit {
    std::uint32_t site;
    double squared_distance;
  };

  // The sites come by rising group, and within a group in an order that keeps near ones together.
  NearSites(std::vector<Point3> points, std::vector<std::uint32_t> groups);

  std::size_t size() const { return groups_.size(); }
  const Point3& point(std::size_t site) const;
  std::uint32_t group(std::size_t site) const { return groups_[site]; }

  // Replaces the hits by those of up to `count` sites, nearest first. They must be empty or from an earlier search
  // here, in which case they bound this one.
  void find(const Point3& point, std::uint32_t group, std::size_t count, std::vector<Hit>& hits) const;

 private:
  struct Tree;

  std::vector<std::uint32_t> groups_;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace bml
