#include "krige/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include <boost/container_hash/hash.hpp>

#include "math/statistics.hpp"

namespace bml {
namespace {

constexpr std::size_t sites_of_each_rung = 8;
constexpr double widening = 3;

// Returns the median distance to the third nearest other site, or 0 if there is none.
double usual_spacing(const NearSites& sites) {
  const std::size_t count = std::min<std::size_t>(sites.size(), 200);
  std::vector<double> distances;
  std::vector<NearSites::Hit> hits;
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t site = index * sites.size() / count;
    sites.find(sites.point(site), sites.group(site), 4, hits);
    if (hits.back().squared_distance > 0) distances.push_back(std::sqrt(hits.back().squared_distance));
  }
  return distances.empty() ? 0 : median(std::move(distances));
}

// Keeps the first of the candidates in each cell of a grid.
std::vector<std::uint32_t> one_in_each_cell(const NearSites& sites, std::vector<std::uint32_t> candidates,
                                            double width) {
  using Cell = std::array<std::int64_t, 4>;
  std::unordered_set<Cell, boost::hash<Cell>> taken(candidates.size() / 4);
  Cell last{-1};
  std::erase_if(candidates, [&](std::uint32_t site) {
    Cell cell{sites.group(site)};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double place = std::floor((sites.point(site)[axis] - sites.point(0)[axis]) / width + 0.5);
      cell[axis + 1] = static_cast<std::int64_t>(std::clamp(place, -1e18, 1e18));
    }
    return std::exchange(last, cell) == cell || !taken.insert(cell).second;
  });
  return candidates;
}

std::size_t largest_group(const NearSites& sites, const std::vector<std::uint32_t>& members) {
  std::size_t largest = 0;
  for (std::size_t first = 0, index = 0; index < members.size(); ++index) {
    if (sites.group(members[index]) != sites.group(members[first])) first = index;
    largest = std::max(largest, index - first + 1);
  }
  return largest;
}

}  // namespace

Ladder::Ladder(const NearSites& sites) : all_(sites) {
  std::vector<std::uint32_t> kept(sites.size());
  std::iota(kept.begin(), kept.end(), 0);
  double width = usual_spacing(sites);
  while (width > 0 && largest_group(sites, kept) > nearest_count) {
    kept = one_in_each_cell(sites, std::move(kept), width *= widening);
    // A grid that hardly thins would give the same neighbors again.
    if (2 * kept.size() > (rungs_.empty() ? sites.size() : rungs_.back().sites.size())) continue;
    std::vector<Point3> points;
    std::vector<std::uint32_t> groups;
    for (const std::uint32_t site : kept) {
      points.push_back(sites.point(site));
      groups.push_back(sites.group(site));
    }
    rungs_.push_back({{std::move(points), std::move(groups)}, kept});
  }
}

void Ladder::find(const Point3& point, std::uint32_t group, std::vector<NearSites::Hit>& hits) const {
  all_.find(point, group, nearest_count, hits);
  std::vector<NearSites::Hit> more;
  more.reserve(sites_of_each_rung);
  for (const Rung& rung : rungs_) {
    rung.search.find(point, group, sites_of_each_rung, more);
    for (const auto [place, squared] : more) {
      const std::uint32_t site = rung.sites[place];
      if (std::ranges::find(hits, site, &NearSites::Hit::site) == hits.end()) hits.push_back({site, squared});
    }
  }
}

}  // namespace bml
