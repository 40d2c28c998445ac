#include "neighbors/near_rows.hpp"

#include <algorithm>
#include <cmath>

#include <nanoflann.hpp>

#include "core/parallel.hpp"

namespace bml {

struct NearRows::Tree {
  Tree(const std::vector<Point3>& all, std::vector<std::uint32_t> own)
      : rows(std::move(own)), points(points_of(all, rows)), index(3, *this) {}

  static std::vector<Point3> points_of(const std::vector<Point3>& all, const std::vector<std::uint32_t>& rows) {
    std::vector<Point3> points;
    points.reserve(rows.size());
    for (const std::uint32_t row : rows) points.push_back(all[row]);
    return points;
  }

  // What nanoflann asks of its data.
  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t point, std::size_t axis) const { return points[point][axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }

  std::vector<std::uint32_t> rows;
  std::vector<Point3> points;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Tree>, Tree, 3, std::uint32_t> index;
};

NearRows::NearRows(std::vector<Point3> points, std::vector<std::uint32_t> groups)
    : points_(std::move(points)), groups_(std::move(groups)) {
  groups_.resize(points_.size());
  std::vector<std::vector<std::uint32_t>> members;
  for (std::uint32_t row = 0; row < points_.size(); ++row) {
    members.resize(std::max<std::size_t>(members.size(), groups_[row] + 1));
    members[groups_[row]].push_back(row);
  }
  trees_.resize(members.size());
  parallel_for(members.size(), [&](std::size_t group) {
    if (!members[group].empty()) trees_[group] = std::make_shared<Tree>(points_, std::move(members[group]));
  });
}

std::vector<NearRows::Hit> NearRows::nearest(const Point3& point, std::uint32_t group, std::size_t count) const {
  if (group >= trees_.size() || !trees_[group]) return {};
  const Tree& tree = *trees_[group];
  std::vector<std::uint32_t> found(std::min(count, tree.rows.size()));
  std::vector<double> squares(found.size());
  tree.index.knnSearch(point.data(), found.size(), found.data(), squares.data());
  std::vector<Hit> hits;
  hits.reserve(found.size());
  for (std::size_t index = 0; index < found.size(); ++index)
    hits.push_back({tree.rows[found[index]], std::sqrt(squares[index])});
  return hits;
}

std::vector<NearRows::Hit> NearRows::nearest_others(std::size_t row, std::size_t count) const {
  std::vector<Hit> hits = nearest(points_[row], groups_[row], count + 1);
  std::erase_if(hits, [&](Hit hit) { return hit.row == row; });
  hits.resize(std::min(count, hits.size()));
  return hits;
}

std::vector<NearRows::Hit> NearRows::within(const Point3& point, std::uint32_t group, double radius) const {
  for (std::size_t count = 16;; count *= 4) {
    std::vector<Hit> hits = nearest(point, group, count);
    if (std::erase_if(hits, [&](Hit hit) { return hit.distance > radius; }) > 0 || hits.size() < count) return hits;
  }
}

}  // namespace bml
