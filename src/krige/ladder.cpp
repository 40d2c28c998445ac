#include "krige/ladder.hpp"

#include <algorithm>

namespace bml {
namespace {

constexpr std::size_t sites_of_each_rung = 8;

}  // namespace

Ladder::Ladder(const NearRows& rows, const NestedCells& cells) : all_(rows.sites()) {
  // The sites of the last rung, each with its cell there. At first they are all sites, each with one of its rows.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> members(all_.size());
  for (std::uint32_t site = 0; site < all_.size(); ++site) members[site] = {site, rows.rows_at(site)[0]};
  for (const std::vector<std::uint32_t>& holders : cells.holders) {
    std::vector<bool> is_taken(holders.size());
    std::vector<Point3> points;
    std::vector<std::uint32_t> groups;
    std::vector<std::uint32_t> sites;
    for (const std::pair<std::uint32_t, std::uint32_t>& member : members) {
      const std::uint32_t site = member.first;
      const std::uint32_t cell = holders[member.second];
      if (is_taken[cell]) continue;
      is_taken[cell] = true;
      members[sites.size()] = {site, cell};
      points.push_back(all_.point(site));
      groups.push_back(all_.group(site));
      sites.push_back(site);
    }
    members.resize(sites.size());
    rungs_.push_back({{std::move(points), std::move(groups)}, std::move(sites)});
  }
}

void Ladder::find(const Point3& point, std::uint32_t group, Search& search) const {
  search.by_rung.resize(rungs_.size() + 1);
  all_.find(point, group, nearest_count, search.by_rung.back());
  std::vector<NearSites::Hit>& hits = search.hits = search.by_rung.back();
  // Each rung has only sites of the one before, so those within the reach of the earlier hits are among them.
  double reach = hits.empty() ? 0 : hits.back().squared_distance;
  for (std::size_t index = 0; index < rungs_.size(); ++index) {
    std::vector<NearSites::Hit>& found = search.by_rung[index];
    rungs_[index].search.find(point, group, sites_of_each_rung, found);
    for (const auto [place, squared] : found) {
      const std::uint32_t site = rungs_[index].sites[place];
      if (squared > reach || (squared == reach && std::ranges::find(hits, site, &NearSites::Hit::site) == hits.end()))
        hits.push_back({site, squared});
    }
    if (!found.empty()) reach = std::max(reach, found.back().squared_distance);
  }
}

}  // namespace bml
