#include "sample/block_sums.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "core/parallel.hpp"

namespace bml {
namespace {

constexpr std::size_t pairs_a_batch = 512;

// Accumulates one block's sums over a run of pairs. The pairs are buffered and added in batches.
struct BlockPart {
  explicit BlockPart(const Sums& empty) : sums(empty.copy()) {}

  void push_back(WeightedPair pair) {
    waiting[filled] = pair;
    if (++filled == waiting.size()) flush();
  }

  void flush() { sums->add(std::span<const WeightedPair>(waiting.data(), std::exchange(filled, 0))); }

  std::unique_ptr<Sums> sums;
  std::array<WeightedPair, pairs_a_batch> waiting;
  std::size_t filled = 0;
};

// Does the same for groups of more than two units.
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

// Sums runs ("stretches") of pairs in parallel. Pairs come in map order, so a run meets few blocks. `fill(stretch,
// part_of)` adds a run to the blocks' parts. An extra part, numbered blocks.count, collects what is counted twice.
template <class Part, class Fill>
BlockSums summed_in_stretches(const Sums& empty, std::size_t count, const Blocks& blocks, Fill fill) {
  // The user's blocks may be scattered, so the number of runs is capped as if each needed memory for every block.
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

// A source of pairs has places_in() positions, and each_pair_in() calls visit(pair, weight) for a chunk of them.
std::size_t places_in(const Pairing& pairing) { return pairing.places(); }
std::size_t places_in(const Adjacency& graph) { return graph.pair_count(); }
std::size_t places_in(std::span<const WeightedPair> list) { return list.size(); }
std::size_t places_in(const Blocks& units) { return units.of_unit.size(); }

template <class Visit>
void each_pair_in(const Pairing& pairing, Chunk chunk, Visit visit) {
  pairing.each_pair(chunk, visit);
}

template <class Visit>
void each_pair_in(const Adjacency& graph, Chunk chunk, Visit visit) {
  constexpr std::size_t batch = 1024;
  std::vector<Pair> room;
  for (std::size_t first = chunk.begin; first < chunk.end; first += batch) {
    for (const Pair pair : graph.pairs(first, std::min(batch, chunk.end - first), room)) visit(pair, 1);
  }
}

template <class Visit>
void each_pair_in(std::span<const WeightedPair> list, Chunk chunk, Visit visit) {
  for (std::size_t place = chunk.begin; place < chunk.end; ++place) visit(list[place].pair, list[place].weight);
}

template <class Visit>
void each_pair_in(const Blocks& /*units*/, Chunk chunk, Visit visit) {
  for (Unit unit = chunk.begin; unit < chunk.end; ++unit) visit({unit, unit}, 0.5);
}

// Hands each pair to the part of its block, or of both its blocks.
template <class Source, class PartOf>
void route_pairs(const Source& source, Chunk chunk, const Blocks& blocks, CrossingPairs crossing, PartOf part_of) {
  const bool is_halved = crossing == CrossingPairs::halved;
  const auto add_crossing = [&](WeightedPair item) {
    for (const Unit unit : {item.pair.first, item.pair.second})
      part_of(blocks.of_unit[unit]).push_back({item.pair, is_halved ? item.weight / 2 : item.weight});
    if (!is_halved) part_of(blocks.count).push_back(item);
  };
  const std::uint32_t* const block_of = blocks.of_unit.data();
  std::uint32_t block = ~std::uint32_t{0};
  decltype(&part_of(0)) part = nullptr;
  each_pair_in(source, chunk, [&](Pair pair, auto weight) {
    const WeightedPair item{pair, static_cast<float>(weight)};
    if (block_of[pair.first] != block_of[pair.second]) [[unlikely]]
      return add_crossing(item);
    if (part == nullptr || block_of[pair.first] != block) [[unlikely]]
      part = &part_of(block = block_of[pair.first]);
    part->push_back(item);
  });
}

template <class Source>
BlockSums summed_by_block(const Sums& empty, const Source& source, const Blocks& blocks, CrossingPairs crossing) {
  return summed_in_stretches<BlockPart>(empty, places_in(source), blocks, [&](Chunk chunk, auto part_of) {
    route_pairs(source, chunk, blocks, crossing, part_of);
  });
}

template <class Source>
PairsByBlock listed_by_block(const Source& source, const Blocks& blocks, CrossingPairs crossing) {
  PairsByBlock lists(blocks.count + 1);
  route_pairs(
      source, {0, 0, places_in(source)}, blocks, crossing, [&](std::size_t block) -> auto& { return lists[block]; });
  return lists;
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
  return summed_by_block(empty, pairing, blocks, crossing);
}

BlockSums BlockSums::of_pairs(const Sums& empty, const Adjacency& graph, const Blocks& blocks, CrossingPairs crossing) {
  return summed_by_block(empty, graph, blocks, crossing);
}

BlockSums BlockSums::of_units(const Sums& empty, const Blocks& blocks) {
  return summed_by_block(empty, blocks, blocks, CrossingPairs::in_both);
}

BlockSums BlockSums::of_lists(const Sums& empty, const PairsByBlock& lists) {
  BlockSums result{{}, empty.copy()};
  for (const std::span<const WeightedPair> list : lists) {
    Sums& own = *result.blocks.emplace_back(empty.copy());
    for (std::size_t first = 0; first < list.size(); first += pairs_a_batch)
      own.add(list.subspan(first, std::min(pairs_a_batch, list.size() - first)));
    result.total->add(own, result.blocks.size() < lists.size() ? 1 : -1);
  }
  result.blocks.pop_back();
  return result;
}

PairsByBlock pairs_by_block(const Pairing& pairing, const Blocks& blocks, CrossingPairs crossing) {
  if (pairing.groups.size == 2) return listed_by_block(pairing, blocks, crossing);
  std::vector<WeightedPair> inner;
  pairing.each_pair([&](Pair pair, std::uint32_t codings) { inner.push_back({pair, static_cast<float>(codings)}); });
  return listed_by_block(std::span<const WeightedPair>(inner), blocks, crossing);
}

PairsByBlock pairs_by_block(const Adjacency& graph, const Blocks& blocks, CrossingPairs crossing) {
  return listed_by_block(graph, blocks, crossing);
}

PairsByBlock pairs_by_block(std::span<const WeightedPair> pairs, const Blocks& blocks) {
  return listed_by_block(pairs, blocks, CrossingPairs::in_both);
}

PairsByBlock pairs_by_block(const Blocks& blocks) { return listed_by_block(blocks, blocks, CrossingPairs::in_both); }

std::unique_ptr<Sums> BlockSums::without(std::size_t block) const {
  std::unique_ptr<Sums> rest = total->copy();
  rest->add(*blocks[block], -1);
  return rest;
}

}  // namespace bml
