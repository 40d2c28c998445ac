#include "space/blocks.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "bml/result.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/sample.hpp"
#include "space/bounds.hpp"
#include "space/metis.hpp"

namespace bml {
namespace {

struct Member {
  Point2 point;
  Unit row;
  Unit unit;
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

// Cuts across the longer side, with floor(count / 2) blocks' worth of units on the low side.
void cut(std::span<Member> members, std::size_t first_block, std::size_t count, Blocks& blocks) {
  if (count == 1) {
    for (const Member& member : members) blocks.of_unit[member.unit] = first_block;
    return;
  }
  Bounds bounds;
  for (const Member& member : members) bounds.include(member.point);
  const std::size_t low_blocks = count / 2;
  const std::size_t low_units = members.size() * low_blocks / count;
  select_lowest(members, low_units, bounds.side(1) > bounds.side(0) ? 1 : 0);
  parallel_for(2, [&](std::size_t side) {
    if (side == 0) return cut(members.first(low_units), first_block, low_blocks, blocks);
    cut(members.subspan(low_units), first_block + low_blocks, count - low_blocks, blocks);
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
  auto members = mapped_vector<Member>(space.size());
  parallel_each(members.size(), [&](Unit unit) {
    members[unit] = {locations.plane[unit], locations.row_of_unit[unit], unit};
  });
  Blocks blocks{count, mapped_vector<std::uint32_t>(space.size())};
  cut(members, 0, count, blocks);
  return blocks;
}

Blocks labeled_blocks(const Locations& locations, std::span<const std::uint32_t> label_of_row) {
  std::vector<std::uint32_t> labels(locations.size());
  for (Unit unit = 0; unit < labels.size(); ++unit) labels[unit] = label_of_row[locations.row_of_unit[unit]];
  return numbered_in_order(std::move(labels));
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
