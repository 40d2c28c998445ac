#include "evidence/block_sums.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "core/parallel.hpp"

namespace bml {
namespace {

// One block's part of a stretch of pairs, which wait until there are enough to add at once.
struct BlockPart {
  explicit BlockPart(const Sums& empty) : sums(empty.copy()) {}

  void add(WeightedPair pair) {
    waiting[filled] = pair;
    if (++filled == waiting.size()) flush();
  }

  // Adds pairs from `index` on for as long as they lie within the block, and returns where that ends.
  template <class PairAt, class IsWithin>
  std::size_t add_run(std::size_t index, std::size_t end, PairAt pair_at, IsWithin is_within) {
    const std::size_t stop = std::min(end, index + waiting.size() - filled);
    WeightedPair* next = waiting.data() + filled;
    for (; index < stop && is_within(pair_at(index).pair); ++index) *next++ = pair_at(index);
    filled = next - waiting.data();
    if (filled == waiting.size()) flush();
    return index;
  }

  void flush() { sums->add(std::span<const WeightedPair>(waiting.data(), std::exchange(filled, 0))); }

  std::unique_ptr<Sums> sums;
  std::array<WeightedPair, 512> waiting;
  std::size_t filled = 0;
};

// The same for larger groups.
struct GroupPart {
  explicit GroupPart(const Sums& empty) : sums(empty.copy()) {}

  void add(std::span<const Unit> group, double weight) {
    members.insert(members.end(), group.begin(), group.end());
    weights.push_back(weight);
    if (weights.size() == 64) flush();
  }

  void flush() {
    sums->add_groups(members, weights);
    members.clear();
    weights.clear();
  }

  std::unique_ptr<Sums> sums;
  std::vector<Unit> members;
  std::vector<double> weights;
};

// Pairs come in the order of the map, so a stretch of them meets few blocks. `fill(stretch, part_of)` adds a stretch to
// the blocks' parts. One more part, numbered blocks.count, takes what the blocks together hold too often.
template <class Part, class Fill>
BlockSums summed_in_stretches(const Sums& empty, std::size_t count, const Blocks& blocks, Fill fill) {
  // The user's own blocks may be scattered, so there are no more stretches than could each hold all of them.
  const std::size_t bytes_a_stretch = blocks.count * (sizeof(BlockPart) + empty.bytes());
  const std::size_t most_stretches = std::clamp<std::size_t>((std::size_t{1} << 27U) / bytes_a_stretch, 2, 64);
  const std::size_t stretch = std::max<std::size_t>(32'768, chunk_count(count, most_stretches));
  std::vector<std::vector<std::unique_ptr<Part>>> parts(chunk_count(count, stretch));
  parallel_chunks(count, stretch, [&](Chunk chunk) {
    auto& own = parts[chunk.index];
    own.resize(blocks.count + 1);
    fill(chunk, [&, slots = own.data()](std::size_t block) -> Part& {
      if (!slots[block]) slots[block] = std::make_unique<Part>(empty);
      return *slots[block];
    });
    for (const auto& part : own) {
      if (part) part->flush();
    }
  });

  BlockSums result{{}, empty.copy()};
  for (std::size_t block = 0; block < blocks.count; ++block) {
    Sums& own = *result.blocks.emplace_back(empty.copy());
    for (const auto& stretch_parts : parts) {
      if (stretch_parts[block]) own.add(*stretch_parts[block]->sums, 1);
    }
    result.total->add(own, 1);
  }
  for (const auto& stretch_parts : parts) {
    if (stretch_parts[blocks.count]) result.total->add(*stretch_parts[blocks.count]->sums, -1);
  }
  return result;
}

template <class PairAt>
BlockSums summed_by_block(const Sums& empty, std::size_t count, const Blocks& blocks, CrossingPairs crossing,
                          PairAt pair_at) {
  return summed_in_stretches<BlockPart>(empty, count, blocks, [&](Chunk chunk, auto part_of) {
    const std::uint32_t* block_of = blocks.of_unit.data();
    for (std::size_t index = chunk.begin; index < chunk.end;) {
      const auto [pair, weight] = pair_at(index);
      const std::uint32_t block = block_of[pair.first];
      const auto is_within = [=](Pair next) { return block_of[next.first] == block && block_of[next.second] == block; };
      if (is_within(pair)) {
        index = part_of(block).add_run(index, chunk.end, pair_at, is_within);
      } else {
        const bool is_halved = crossing == CrossingPairs::halved;
        for (const Unit unit : {pair.first, pair.second})
          part_of(block_of[unit]).add({pair, is_halved ? weight / 2 : weight});
        if (!is_halved) part_of(blocks.count).add({pair, weight});
        ++index;
      }
    }
  });
}

BlockSums groups_by_block(const Sums& empty, const Pairing& pairing, const Blocks& blocks, CrossingPairs crossing) {
  return summed_in_stretches<GroupPart>(empty, pairing.groups.count(), blocks, [&](Chunk chunk, auto part_of) {
    for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
      const std::span<const Unit> group = pairing.groups[index];
      const double weight = pairing.group_codings[index];
      const auto block_of = [&](Unit unit) { return blocks.of_unit[unit]; };
      double touched = 0;
      for (auto member = group.begin(); member != group.end(); ++member) {
        const std::uint32_t block = block_of(*member);
        if (std::ranges::find(group.begin(), member, block, block_of) != member) continue;
        const double share =
            static_cast<double>(std::ranges::count(group, block, block_of)) / static_cast<double>(group.size());
        part_of(block).add(group, crossing == CrossingPairs::halved ? share * weight : weight);
        ++touched;
      }
      if (crossing == CrossingPairs::in_both && touched > 1) part_of(blocks.count).add(group, (touched - 1) * weight);
    }
  });
}

}  // namespace

BlockSums BlockSums::of_pairs(const Sums& empty, const Pairing& pairing, const Blocks& blocks, CrossingPairs crossing) {
  if (pairing.groups.size > 2) return groups_by_block(empty, pairing, blocks, crossing);
  return summed_by_block(empty, pairing.pairs.size(), blocks, crossing,
                         [pairs = pairing.pairs.data()](std::size_t index) {
                           return WeightedPair{pairs[index].pair, static_cast<float>(pairs[index].codings)};
                         });
}

BlockSums BlockSums::of_pairs(const Sums& empty, std::span<const Pair> pairs, const Blocks& blocks,
                              CrossingPairs crossing) {
  return summed_by_block(empty, pairs.size(), blocks, crossing, [pairs](std::size_t index) {
    return WeightedPair{pairs[index], 1};
  });
}

BlockSums BlockSums::of_units(const Sums& empty, const Blocks& blocks) {
  return summed_by_block(empty, blocks.of_unit.size(), blocks, CrossingPairs::in_both, [](Unit unit) {
    return WeightedPair{{unit, unit}, 0.5F};
  });
}

std::unique_ptr<Sums> BlockSums::without(std::size_t block) const {
  std::unique_ptr<Sums> rest = total->copy();
  rest->add(*blocks[block], -1);
  return rest;
}

}  // namespace bml
