#include "resample/block_moments.hpp"

#include "core/parallel.hpp"

namespace bml {
namespace {

// Calls visit(add) twice, so that each list is allocated once.
template <class Visit>
PairsByBlock sorted_into_blocks(std::size_t count, Visit visit) {
  std::vector<std::size_t> sizes(count);
  visit([&](std::uint32_t block, WeightedPair /*pair*/) { ++sizes[block]; });
  PairsByBlock lists(count);
  for (std::size_t block = 0; block < count; ++block) lists[block].reserve(sizes[block]);
  visit([&](std::uint32_t block, WeightedPair pair) { lists[block].push_back(pair); });
  return lists;
}

WeightedPair weighted(Pair pair) { return {pair, 1}; }
WeightedPair weighted(CountedPair counted) { return {counted.pair, static_cast<float>(counted.codings)}; }

template <class Item>
PairsByBlock shared_among_blocks(std::span<const Item> items, const Blocks& blocks) {
  return sorted_into_blocks(blocks.count, [&](auto add) {
    for (const Item item : items) {
      WeightedPair part = weighted(item);
      const std::uint32_t first = blocks.of_unit[part.pair.first];
      const std::uint32_t second = blocks.of_unit[part.pair.second];
      if (second != first) {
        part.weight /= 2;
        add(second, part);
      }
      add(first, part);
    }
  });
}

}  // namespace

PairsByBlock pairs_by_block(std::span<const CountedPair> pairs, const Blocks& blocks) {
  return shared_among_blocks(pairs, blocks);
}
PairsByBlock pairs_by_block(std::span<const Pair> pairs, const Blocks& blocks) {
  return shared_among_blocks(pairs, blocks);
}

PairsByBlock units_by_block(const Blocks& blocks) {
  return sorted_into_blocks(blocks.count, [&](auto add) {
    for (Unit unit = 0; unit < blocks.of_unit.size(); ++unit)
      add(blocks.of_unit[unit], WeightedPair{{unit, unit}, 0.5F});
  });
}

BlockMoments::BlockMoments(const UnitRows& rows, const PairsByBlock& pairs)
    : blocks(pairs.size(), Moments(rows.width())), total(rows.width()) {
  parallel_for(blocks.size(), [&](std::size_t block) { blocks[block].add(rows, pairs[block]); });
  for (const Moments& block : blocks) total.add(block);
}

Moments BlockMoments::without(std::size_t block) const {
  Moments rest = total;
  rest.add(blocks[block], -1);
  return rest;
}

}  // namespace bml
