#include "space/blocks.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>

#include "bml/result.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/sample.hpp"
#include "space/bounds.hpp"
#include "space/metis.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

struct Member {
  Point2 point;
  // The first row at its location, which breaks ties.
  Unit row;
  Unit unit : 31;
  Unit is_first_there : 1;
};

// Moves the `count` lowest members along an axis to the front, with ties by row. Two values from a sample close in on
// the cut, so that only the members between them need comparing with each other.
void select_lowest(std::span<Member> members, std::size_t count, std::size_t axis) {
  auto begin = members.begin();
  auto end = members.end();
  const auto nth = begin + count;
  if (members.size() > 512) {
    const auto root = static_cast<std::size_t>(std::cbrt(static_cast<double>(members.size())));
    std::vector<double> sample(root * root);
    for (std::size_t index = 0; index < sample.size(); ++index)
      sample[index] = members[index * members.size() / sample.size()].point[axis];
    const auto ranked = [&](std::size_t rank) {
      std::nth_element(sample.begin(), sample.begin() + rank, sample.end());
      return sample[rank];
    };
    const std::size_t rank = count * sample.size() / members.size();
    for (const double bound : {ranked(rank - root), ranked(rank + root)}) {
      const auto middle = std::partition(begin, end, [=](const Member& member) { return member.point[axis] < bound; });
      (middle <= nth ? begin : end) = middle;
    }
  }
  std::nth_element(begin, nth, end, [axis](const Member& a, const Member& b) {
    return a.point[axis] != b.point[axis] ? a.point[axis] < b.point[axis] : a.row < b.row;
  });
}

// Where a cut would split the rows of a location, moves it to their nearer end.
std::size_t cut_between_locations(std::span<Member> members, std::size_t low_units) {
  const auto cut = members.begin() + low_units;
  const auto is_there = [row = cut->row](const Member& member) { return member.row == row; };
  const std::size_t begin = std::partition(members.begin(), cut, std::not_fn(is_there)) - members.begin();
  const std::size_t end = std::partition(cut, members.end(), is_there) - members.begin();
  const bool goes_low = begin == 0 || (end < members.size() && end - low_units < low_units - begin);
  return goes_low ? end : begin;
}

std::size_t locations_among(std::span<const Member> members) {
  return std::count_if(members.begin(), members.end(), [](const Member& member) { return member.is_first_there != 0; });
}

// Cuts across the longer side, with floor(count / 2) blocks' worth of units on the low side. The members are at so many
// locations, and at least at `count`.
void cut(std::span<Member> members, std::size_t locations, std::size_t first_block, std::size_t count, Blocks& blocks) {
  if (count == 1) {
    for (const Member& member : members) blocks.of_unit[member.unit] = first_block;
    return;
  }
  Bounds bounds;
  for (const Member& member : members) bounds.include(member.point);
  std::size_t low_blocks = count / 2;
  std::size_t low_units = members.size() * low_blocks / count;
  select_lowest(members, low_units, bounds.side(1) > bounds.side(0) ? 1 : 0);
  std::size_t low_locations = low_units;
  if (locations < members.size()) {
    low_units = cut_between_locations(members, low_units);
    low_locations = locations_among(members.first(low_units));
    // Neither side gets more blocks than it has locations.
    low_blocks = std::clamp(low_blocks, count - std::min(count, locations - low_locations), low_locations);
  }
  parallel_for(2, [&](std::size_t side) {
    if (side == 0) return cut(members.first(low_units), low_locations, first_block, low_blocks, blocks);
    cut(members.subspan(low_units), locations - low_locations, first_block + low_blocks, count - low_blocks, blocks);
  });
}

Blocks numbered_in_order(std::vector<std::uint32_t> labels) {
  std::vector<std::uint32_t> distinct = labels;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  for (auto& label : labels) label = std::lower_bound(distinct.begin(), distinct.end(), label) - distinct.begin();
  return {distinct.size(), std::move(labels)};
}

}  // namespace

std::size_t default_block_count(std::size_t units) {
  return std::min(units, std::max<std::size_t>(6, std::lround(std::cbrt(static_cast<double>(units)))));
}

Blocks compact_blocks(const Space& space, std::size_t count) {
  const Locations& locations = space.locations;
  if (!locations.has_coordinates()) return numbered_in_order(partition_graph(space.neighbors, count));
  // At a single location nothing is left to cut by but the order of the rows.
  const bool keeps_together = !locations.coincide(0, space.size() - 1);
  auto members = mapped_vector<Member>(space.size());
  parallel_each(members.size(), [&](Unit unit) {
    const bool is_first = unit == 0 || !keeps_together || !locations.coincide(unit - 1, unit);
    members[unit] = {locations.plane[unit], locations.row_of_unit[unit], unit, is_first ? 1U : 0U};
  });
  const std::size_t distinct = locations_among(members);
  for (Unit unit = 1; distinct < members.size() && unit < members.size(); ++unit) {
    if (members[unit].is_first_there == 0) members[unit].row = members[unit - 1].row;
  }
  Blocks blocks{std::min(count, distinct), mapped_vector<std::uint32_t>(space.size())};
  cut(members, distinct, 0, blocks.count, blocks);
  return blocks;
}

Blocks merged_blocks(const Space& space, const Blocks& blocks) {
  std::map<Pair, double> links;
  for (const Pair edge : space.edges) {
    const Pair joined = ordered_pair(blocks.of_unit[edge.first], blocks.of_unit[edge.second]);
    if (joined.first != joined.second) ++links[joined];
  }
  std::vector<double> sizes(blocks.count);
  for (const std::uint32_t block : blocks.of_unit) ++sizes[block];
  // By links a unit, so that large blocks do not all choose each other.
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
  std::vector<Bounds> bounds(blocks.count);
  for (Unit unit = 0; unit < locations.size(); ++unit) bounds[blocks.of_unit[unit]].include(locations.plane[unit]);
  std::vector<double> widths;
  widths.reserve(blocks.count);
  for (const Bounds& box : bounds) widths.push_back(std::sqrt(box.side(0) * box.side(1)));
  return median(std::move(widths));
}

}  // namespace bml
