#include "partition/sorted_cuts.hpp"

#include <numeric>

namespace bml {
namespace {

// Deals the members into equal steps along the axis, which leaves few to be sorted within each.
std::vector<std::uint16_t> order_along(std::span<const SortedCuts::Member> members, std::size_t axis) {
  const auto place = [&](std::size_t index) { return members[index].point[axis]; };
  double low = place(0);
  double high = low;
  for (std::size_t index = 0; index < members.size(); ++index) {
    low = std::min(low, place(index));
    high = std::max(high, place(index));
  }
  const std::size_t steps = 4 * members.size();
  const double per_length = static_cast<double>(steps - 1) / std::max(high - low, 1e-200);
  const auto step_of = [&](std::size_t index) { return static_cast<int>((place(index) - low) * per_length); };
  std::vector<std::uint16_t> starts(steps + 1);
  for (std::size_t index = 0; index < members.size(); ++index) ++starts[step_of(index) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::uint16_t> order(members.size());
  for (std::size_t index = 0; index < members.size(); ++index) order[starts[step_of(index)]++] = index;

  const auto is_before = [&](std::size_t a, std::size_t b) {
    return place(a) != place(b) ? place(a) < place(b) : members[a].location < members[b].location;
  };
  for (std::size_t next = 1; next < order.size(); ++next) {
    if (!is_before(order[next], order[next - 1])) continue;
    const int step = step_of(order[next]);
    std::sort(order.begin() + (step == 0 ? 0 : starts[step - 1]), order.begin() + starts[step], is_before);
  }
  return order;
}

}  // namespace

SortedCuts::SortedCuts(std::span<const Member> members, SpareBlocks spare, std::span<std::uint32_t> block_of_unit)
    : spare_(spare), block_of_unit_(block_of_unit), high_side_(members.size()) {
  const std::array orders{order_along(members, 0), order_along(members, 1)};
  std::vector<Ranks> ranks(members.size());
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (std::size_t rank = 0; rank < members.size(); ++rank) ranks[orders[axis][rank]][axis] = rank;
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    by_rank_[axis].resize(members.size());
    lists_[axis].resize(members.size());
    for (std::size_t rank = 0; rank < members.size(); ++rank) {
      by_rank_[axis][rank] = members[orders[axis][rank]];
      lists_[axis][rank] = ranks[orders[axis][rank]];
    }
  }
  has_shared_locations_ = std::ranges::adjacent_find(by_rank_[0], {}, &Member::location) != by_rank_[0].end();
}

std::size_t SortedCuts::locations_in(std::size_t begin, std::size_t end) const {
  std::size_t count = end - begin;
  if (!has_shared_locations_ || spare_ == SpareBlocks::stay_empty) return count;
  for (std::size_t place = begin + 1; place < end; ++place)
    count -= at(0, place).location == at(0, place - 1).location ? 1 : 0;
  return count;
}

void SortedCuts::cut(std::size_t begin, std::size_t end, std::size_t first_block, std::size_t count) {
  if (count == 1 || at(0, begin).location == at(0, end - 1).location) {
    for (std::size_t place = begin; place < end; ++place) block_of_unit_[at(0, place).unit] = first_block;
    return;
  }
  const auto side = [&](std::size_t along) { return at(along, end - 1).point[along] - at(along, begin).point[along]; };
  const std::size_t axis = side(1) > side(0) ? 1 : 0;
  const std::size_t wanted = begin + units_wanted_low(end - begin, count);
  std::size_t from = wanted;
  std::size_t to = wanted + 1;
  while (has_shared_locations_ && from > begin && at(axis, from - 1).location == at(axis, wanted).location) --from;
  while (has_shared_locations_ && to < end && at(axis, to).location == at(axis, wanted).location) ++to;
  const std::size_t middle = begin + cut_between_locations(wanted - begin, from - begin, to - begin, end - begin);

  // Each member is written to both sides, and counted on one, which needs no branch.
  Ranks* const other = lists_[1 - axis].data();
  const std::uint16_t first_high = lists_[axis][middle][axis];
  std::size_t low = begin;
  for (std::size_t place = begin; place < end; ++place) {
    const Ranks member = other[place];
    const bool is_low = other[place][axis] < first_high;
    high_side_[place - low] = other[low] = member;
    low += is_low ? 1 : 0;
  }
  std::copy_n(high_side_.begin(), end - middle, other + middle);

  const std::size_t low_blocks =
      blocks_of_low_side(count, locations_in(begin, middle), locations_in(middle, end), spare_);
  cut(begin, middle, first_block, low_blocks);
  cut(middle, end, first_block + low_blocks, count - low_blocks);
}

}  // namespace bml
