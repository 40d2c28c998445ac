#include "krige/cells.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "math/statistics.hpp"

namespace bml {
namespace {

// Returns the median distance to the third nearest other site, or 0 if there is none.
double usual_spacing(const NearSites& sites) {
  const std::size_t count = std::min<std::size_t>(sites.size(), 200);
  std::vector<double> distances;
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t site = index * sites.size() / count;
    std::vector<NearSites::Hit> hits;
    sites.find(sites.point(site), sites.group(site), 4, hits);
    if (hits.back().squared_distance > 0) distances.push_back(std::sqrt(hits.back().squared_distance));
  }
  return distances.empty() ? 0 : median(std::move(distances));
}

// Numbers the cell of each of the members, which are sites, and leaves the first member of each cell.
std::vector<std::uint32_t> thin_out(const NearSites& sites, std::vector<std::uint32_t>& members, double width) {
  using Cell = std::array<std::int64_t, 4>;
  const auto hash = [](const Cell& cell) {
    std::size_t mixed = 0;
    for (const std::int64_t index : cell) mixed = 1'000'003 * mixed + index;
    return mixed;
  };
  std::unordered_map<Cell, std::uint32_t, decltype(hash)> numbers;
  std::vector<std::uint32_t> cells;
  std::vector<std::uint32_t> firsts;
  for (const std::uint32_t site : members) {
    Cell cell{sites.group(site)};
    for (std::size_t axis = 0; axis < 3; ++axis)
      cell.at(axis + 1) =
          std::llround(std::clamp((sites.point(site)[axis] - sites.point(0)[axis]) / width, -1e18, 1e18));
    const auto [entry, is_new] = numbers.try_emplace(cell, firsts.size());
    if (is_new) firsts.push_back(site);
    cells.push_back(entry->second);
  }
  members = std::move(firsts);
  return cells;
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

NestedCells::NestedCells(const PlacedRows& places, std::size_t few) {
  const NearRows rows(places);
  const NearSites& sites = rows.sites();
  std::vector<std::uint32_t> members(sites.size());
  std::iota(members.begin(), members.end(), 0);
  double width = usual_spacing(sites);
  while (width > 0 && largest_group(sites, members) > few) {
    width *= 3;
    std::vector<std::uint32_t> left = members;
    std::vector<std::uint32_t> cells = thin_out(sites, left, width);
    // A grid that hardly thins would give the same neighbors again.
    if (2 * left.size() > members.size()) continue;
    members = std::move(left);
    holders.push_back(std::move(cells));
  }
  if (holders.empty()) return;
  std::vector<std::uint32_t> by_row(places.size());
  for (std::size_t site = 0; site < sites.size(); ++site) {
    for (const std::uint32_t row : rows.rows_at(site)) by_row[row] = holders[0][site];
  }
  holders[0] = std::move(by_row);
}

}  // namespace bml
