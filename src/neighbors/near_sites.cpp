#include "neighbors/near_sites.hpp"

#include "neighbors/site_tree.hpp"

namespace bml {

struct NearSites::Tree {
  explicit Tree(std::vector<Point3> own) : points(std::move(own)), boxes(points) {}

  std::vector<Point3> points;
  SiteTree<Point3> boxes;
};

NearSites::NearSites(std::vector<Point3> points, std::vector<std::uint32_t> groups)
    : groups_(std::move(groups)), tree_(std::make_shared<Tree>(std::move(points))) {}

const Point3& NearSites::point(std::size_t site) const { return tree_->points[site]; }

void NearSites::find(const Point3& point, std::uint32_t group, std::size_t count, std::vector<Hit>& hits) const {
  const auto [begin, end] = groups_.empty() || (groups_.front() == group && groups_.back() == group)
                                ? std::pair(groups_.begin(), groups_.end())
                                : std::equal_range(groups_.begin(), groups_.end(), group);
  double reach = HUGE_VAL;
  if (hits.size() == count && groups_[hits[0].site] == group) {
    reach = std::numeric_limits<double>::min();
    for (const Hit hit : hits)
      reach = std::max(reach, squared_slack * squared_distance(point, tree_->points[hit.site]));
  }
  hits.clear();
  const auto add = [&](double squared, std::size_t site) {
    if (hits.size() < count) hits.emplace_back();
    std::size_t place = hits.size() - 1;
    for (; place > 0 && hits[place - 1].squared_distance > squared; --place) hits[place] = hits[place - 1];
    hits[place] = {static_cast<std::uint32_t>(site), squared};
    if (hits.size() == count) reach = hits.back().squared_distance;
  };
  tree_->boxes.search({point, -1, reach, static_cast<std::size_t>(begin - groups_.begin()),
                       static_cast<std::size_t>(end - groups_.begin())},
                      add);
}

}  // namespace bml
