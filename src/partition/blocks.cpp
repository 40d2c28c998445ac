#include "partition/blocks.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "bml/result.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "math/statistics.hpp"
#include "partition/bisection.hpp"
#include "partition/placement.hpp"
#include "space/bounds.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

Blocks numbered_in_order(std::vector<std::uint32_t> labels) {
  std::vector<std::uint32_t> distinct = labels;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  for (auto& label : labels) label = std::lower_bound(distinct.begin(), distinct.end(), label) - distinct.begin();
  return {distinct.size(), std::move(labels)};
}

}  // namespace

Members::Members(std::span<const std::uint32_t> part_of_unit, std::size_t parts, std::span<const Unit> order)
    : starts(parts + 2), units(mapped_vector<Unit>(part_of_unit.size())) {
  for (const std::uint32_t part : part_of_unit) ++starts[part + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (Unit place = 0; place < units.size(); ++place) {
    const Unit unit = order.empty() ? place : order[place];
    units[starts[part_of_unit[unit] + 1]++] = unit;
  }
  starts.pop_back();
}

std::size_t default_block_count(std::size_t units) {
  return std::min(units, std::max<std::size_t>(6, std::lround(std::cbrt(static_cast<double>(units)))));
}

const Locations& map_of(const Space& space) {
  if (space.locations.has_coordinates()) return space.locations;
  return space.placement->get([&] { return place_in_plane(space.neighbors); });
}

Blocks compact_blocks(const Space& space, std::size_t count) {
  const Locations& map = map_of(space);
  Blocks blocks = bisected(map, count);
  if (space.locations.has_coordinates()) return blocks;
  Blocks own = blocks;
  for (Unit unit = 0; unit < space.size(); ++unit) own.of_unit[unit] = blocks.of_unit[map.unit_of_row[unit]];
  return own;
}

Blocks merged_blocks(const Space& space, const Blocks& blocks) {
  std::map<Pair, double> links;
  space.neighbors.each_pair([&](Pair edge) {
    const Pair joined = ordered_pair(blocks.of_unit[edge.first], blocks.of_unit[edge.second]);
    if (joined.first != joined.second) ++links[joined];
  });
  std::vector<double> sizes(blocks.count);
  for (const std::uint32_t block : blocks.of_unit) ++sizes[block];
  // Pairs of blocks are ranked by links per unit, so that large blocks do not all choose each other.
  std::vector<std::pair<double, Pair>> ranked;
  ranked.reserve(links.size());
  for (const auto& [joined, count] : links)
    ranked.emplace_back(-count / (sizes[joined.first] + sizes[joined.second]), joined);
  std::sort(ranked.begin(), ranked.end());

  constexpr std::uint32_t unmerged = ~std::uint32_t{0};
  std::vector<std::uint32_t> merged_into(blocks.count, unmerged);
  std::uint32_t placed = 0;
  for (const auto& [strength, joined] : ranked) {
    if (merged_into[joined.first] != unmerged || merged_into[joined.second] != unmerged) continue;
    for (const std::uint32_t block : {joined.first, joined.second}) merged_into[block] = placed++ / 2;
  }
  for (std::uint32_t& target : merged_into) target = target == unmerged ? placed++ / 2 : target;
  Blocks merged{(blocks.count + 1) / 2, blocks.of_unit};
  for (std::uint32_t& block : merged.of_unit) block = merged_into[block];
  return merged;
}

Blocks labeled_blocks(const Locations& locations, std::span<const std::uint32_t> label_of_row) {
  std::vector<std::uint32_t> labels(locations.size());
  for (Unit unit = 0; unit < labels.size(); ++unit) labels[unit] = label_of_row[locations.row_of_unit[unit]];
  return numbered_in_order(std::move(labels));
}

Blocks blocks_of_rows(const Space& rows, const Blocks& of_units) {
  if (!rows.panel) return of_units;
  Blocks blocks{of_units.count, mapped_vector<std::uint32_t>(rows.size())};
  parallel_each(rows.size(),
                [&](Unit slot) { blocks.of_unit[slot] = of_units.of_unit[rows.panel->unit_of_slot[slot]]; });
  return blocks;
}

double block_width(const Locations& locations, const Blocks& blocks) {
  if (!locations.has_coordinates()) return missing;
  const auto of_chunk = [&](Chunk chunk) {
    std::map<std::uint32_t, Bounds> part;
    for (std::size_t unit = chunk.begin; unit < chunk.end;) {
      const std::uint32_t block = blocks.of_unit[unit];
      Bounds run;
      for (; unit < chunk.end && blocks.of_unit[unit] == block; ++unit) run.include(locations.plane[unit]);
      part[block].include(run);
    }
    return part;
  };
  std::vector<Bounds> bounds(blocks.count);
  for (const auto& part : parallel_parts(locations.size(), of_chunk)) {
    for (const auto& [block, box] : part) bounds[block].include(box);
  }
  std::vector<double> widths;
  widths.reserve(blocks.count);
  for (const Bounds& box : bounds) widths.push_back(std::sqrt(box.side(0) * box.side(1)));
  return median(std::move(widths));
}

}  // namespace bml
