#pragma once

#include <memory>
#include <vector>

#include "space/locations.hpp"

namespace bml {

// Finds the rows near any point, within one group of them. Distances are straight lines, also through the sphere.
class NearRows {
 public:
  struct Hit {
    std::uint32_t row;
    double distance;
  };

  // Groups count from 0. With none, all rows are in group 0.
  NearRows(std::vector<Point3> points, std::vector<std::uint32_t> groups);

  std::size_t size() const { return points_.size(); }
  const Point3& point(std::size_t row) const { return points_[row]; }

  // Hits come nearest first. A group without rows gives none.
  std::vector<Hit> nearest(const Point3& point, std::uint32_t group, std::size_t count) const;
  std::vector<Hit> nearest_others(std::size_t row, std::size_t count) const;
  std::vector<Hit> within(const Point3& point, std::uint32_t group, double radius) const;

 private:
  struct Tree;

  std::vector<Point3> points_;
  std::vector<std::uint32_t> groups_;
  std::vector<std::shared_ptr<const Tree>> trees_;
};

}  // namespace bml
