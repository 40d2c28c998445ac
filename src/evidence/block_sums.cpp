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

  BlockSums result{std::vector<std::unique_ptr<Sums>>(blocks.count), empty.copy()};
  for (std::size_t block = 0; block < blocks.count; ++block) {
    std::unique_ptr<Sums>& own = result.blocks[block];
    for (const auto& stretch_parts : parts) {
      if (!stretch_parts[block]) continue;
      if (own) own->add(*stretch_parts[block]->sums, 1);
      if (!own) own = std::move(stretch_parts[block]->sums);
    }
    if (!own) own = empty.copy();
    result.total->add(*own, 1);
  }
  for (const auto& stretch_parts : parts) {
    if (stretch_parts[blocks.count]) result.total->add(*stretch_parts[blocks.count]->sums, -1);
  }
  return result;
}

// each_pair(chunk, visit) calls visit(pair, weight) for the pairs at a chunk of the places.
template <class EachPair>
BlockSums summed_by_block(const Sums& empty, std::size_t places, const Blocks& blocks, CrossingPairs crossing,
                          EachPair each_pair) {
  return summed_in_stretches<BlockPart>(empty, places, blocks, [&](Chunk chunk, auto part_of) {
    const bool is_halved = crossing == CrossingPairs::halved;
    const auto add_crossing = [&](WeightedPair item) {
      for (const Unit unit : {item.pair.first, item.pair.second})
        part_of(blocks.of_unit[unit]).add({item.pair, is_halved ? item.weight / 2 : item.weight});
      if (!is_halved) part_of(blocks.count).add(item);
    };
    const std::uint32_t* const block_of = blocks.of_unit.data();
    std::uint32_t block = ~std::uint32_t{0};
    BlockPart* part = nullptr;
    each_pair(chunk, [&](Pair pair, auto weight) {
      const WeightedPair item{pair, static_cast<float>(weight)};
      if (block_of[pair.first] != block_of[pair.second]) [[unlikely]]
        return add_crossing(item);
      if (block_of[pair.first] != block) [[unlikely]]
        part = &part_of(block = block_of[pair.first]);
      part->add(item);
    });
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
  return summed_by_block(empty, pairing.places(), blocks, crossing,
                         [&](Chunk chunk, auto visit) { pairing.each_pair(chunk, visit); });
}

BlockSums BlockSums::of_pairs(const Sums& empty, const Adjacency& graph, const Blocks& blocks, CrossingPairs crossing) {
  return summed_by_block(empty, graph.pair_count(), blocks, crossing, [&](Chunk chunk, auto visit) {
    constexpr std::size_t batch = 1024;
    std::vector<Pair> room;
    for (std::size_t first = chunk.begin; first < chunk.end; first += batch) {
      for (const Pair pair : graph.pairs(first, std::min(batch, chunk.end - first), room)) visit(pair, 1);
    }
  });
}

BlockSums BlockSums::of_units(const Sums& empty, const Blocks& blocks) {
  return summed_by_block(empty, blocks.of_unit.size(), blocks, CrossingPairs::in_both, [](Chunk chunk, auto visit) {
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) visit({unit, unit}, 0.5);
  });
}

std::unique_ptr<Sums> BlockSums::without(std::size_t block) const {
  std::unique_ptr<Sums> rest = total->copy();
  rest->add(*blocks[block], -1);
  return rest;
}

}  // namespace bml
