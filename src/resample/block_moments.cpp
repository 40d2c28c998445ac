#include "resample/block_moments.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "core/parallel.hpp"

namespace bml {
namespace {

// One block's part of a stretch of pairs, which wait until there are enough to add at once.
struct BlockPart {
  explicit BlockPart(const UnitRows& rows) : moments(rows) {}

  void add(const UnitRows& rows, WeightedPair pair) {
    waiting[filled] = pair;
    if (++filled == waiting.size()) flush(rows);
  }

  // Adds pairs from `index` on for as long as they lie within the block, and returns where that ends.
  template <class PairAt, class IsWithin>
  std::size_t add_run(const UnitRows& rows, std::size_t index, std::size_t end, PairAt pair_at, IsWithin is_within) {
    const std::size_t stop = std::min(end, index + waiting.size() - filled);
    WeightedPair* next = waiting.data() + filled;
    for (; index < stop && is_within(pair_at(index).pair); ++index) *next++ = pair_at(index);
    filled = next - waiting.data();
    if (filled == waiting.size()) flush(rows);
    return index;
  }

  void flush(const UnitRows& rows) {
    moments.add(rows, std::span<const WeightedPair>(waiting.data(), std::exchange(filled, 0)));
  }

  Moments moments;
  std::array<WeightedPair, 128> waiting;
  std::size_t filled = 0;
};

// Pairs come in the order of the map, so a stretch of them meets few blocks.
template <class PairAt>
BlockMoments summed_by_block(const UnitRows& rows, std::size_t count, const Blocks& blocks, CrossingPairs crossing,
                             PairAt pair_at) {
  // One more part holds the pairs that two blocks both have.
  const std::size_t counted_twice = blocks.count;
  // The user's own blocks may be scattered, so there are no more stretches than could each hold all of them.
  const std::size_t bytes_a_stretch = blocks.count * (sizeof(BlockPart) + Moments::bytes(rows.width()));
  const std::size_t most_stretches = std::clamp<std::size_t>((std::size_t{1} << 27U) / bytes_a_stretch, 2, 64);
  const std::size_t stretch = std::max<std::size_t>(32'768, chunk_count(count, most_stretches));
  std::vector<std::vector<std::unique_ptr<BlockPart>>> parts(chunk_count(count, stretch));
  parallel_chunks(count, stretch, [&](Chunk chunk) {
    auto& own = parts[chunk.index];
    own.resize(blocks.count + 1);
    const auto part_of = [&, slots = own.data()](std::uint32_t block) -> BlockPart& {
      if (!slots[block]) slots[block] = std::make_unique<BlockPart>(rows);
      return *slots[block];
    };
    const std::uint32_t* block_of = blocks.of_unit.data();
    for (std::size_t index = chunk.begin; index < chunk.end;) {
      const auto [pair, weight] = pair_at(index);
      const std::uint32_t block = block_of[pair.first];
      const auto is_within = [=](Pair next) { return block_of[next.first] == block && block_of[next.second] == block; };
      if (is_within(pair)) {
        index = part_of(block).add_run(rows, index, chunk.end, pair_at, is_within);
      } else {
        const bool is_halved = crossing == CrossingPairs::halved;
        for (const Unit unit : {pair.first, pair.second})
          part_of(block_of[unit]).add(rows, {pair, is_halved ? weight / 2 : weight});
        if (!is_halved) part_of(counted_twice).add(rows, {pair, weight});
        ++index;
      }
    }
    for (const auto& part : own) {
      if (part) part->flush(rows);
    }
  });

  BlockMoments result{std::vector(blocks.count, Moments(rows)), Moments(rows)};
  for (std::size_t block = 0; block < blocks.count; ++block) {
    for (const auto& stretch_parts : parts) {
      if (stretch_parts[block]) result.blocks[block].add(stretch_parts[block]->moments);
    }
    result.total.add(result.blocks[block]);
  }
  for (const auto& stretch_parts : parts) {
    if (stretch_parts[counted_twice]) result.total.add(stretch_parts[counted_twice]->moments, -1);
  }
  return result;
}

}  // namespace

BlockMoments BlockMoments::of_pairs(const UnitRows& rows, std::span<const CountedPair> pairs, const Blocks& blocks) {
  return summed_by_block(rows, pairs.size(), blocks, CrossingPairs::in_both, [pairs](std::size_t index) {
    return WeightedPair{pairs[index].pair, static_cast<float>(pairs[index].codings)};
  });
}

BlockMoments BlockMoments::of_pairs(const UnitRows& rows, std::span<const Pair> pairs, const Blocks& blocks,
                                    CrossingPairs crossing) {
  return summed_by_block(rows, pairs.size(), blocks, crossing, [pairs](std::size_t index) {
    return WeightedPair{pairs[index], 1};
  });
}

BlockMoments BlockMoments::of_units(const UnitRows& rows, const Blocks& blocks) {
  return summed_by_block(rows, rows.size(), blocks, CrossingPairs::in_both, [](Unit unit) {
    return WeightedPair{{unit, unit}, 0.5F};
  });
}

Moments BlockMoments::without(std::size_t block) const {
  Moments rest = total;
  rest.add(blocks[block], -1);
  return rest;
}

}  // namespace bml
