#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <hwy/cache_control.h>

#include "coding/groups.hpp"
#include "space/adjacency.hpp"

namespace bml {

struct CountedPair {
  Pair pair;
  // The number of codings that hold the pair.
  std::uint32_t codings;
};

// How many codings hold each edge or group. Two bytes serve unless the codings are very many.
class HolderCounts {
 public:
  HolderCounts() = default;
  HolderCounts(std::size_t items, std::size_t codings);

  std::size_t size() const { return low_.size(); }
  std::uint32_t operator[](std::size_t item) const {
    return low_[item] + (high_.empty() ? 0U : std::uint32_t{high_[item]} << 16U);
  }
  void add(std::size_t first, std::span<const std::uint16_t> codings);
  void add_one(std::size_t item);
  [[gnu::always_inline]] void prefetch(std::size_t item) const { hwy::Prefetch(&low_[item]); }

 private:
  std::vector<std::uint16_t> low_;
  std::vector<std::uint8_t> high_;
};

// The pairs, or the larger groups, of all codings together. The graph must outlive it.
struct Pairing {
  // Its pairs lie among so many places: the graph's edges, in order, and then the others.
  std::size_t places() const { return edge_codings.size() + others.size(); }
  // Calls visit(pair, codings) for those at some of the places.
  template <class Visit>
  void each_pair(Chunk chunk, Visit visit) const {
    constexpr std::size_t batch = 1024;
    std::vector<Pair> room;
    const std::size_t end_of_edges = std::min(chunk.end, edge_codings.size());
    for (std::size_t place = chunk.begin; place < end_of_edges;) {
      for (const Pair edge : graph->pairs(place, std::min(batch, end_of_edges - place), room)) {
        if (const std::uint32_t codings = edge_codings[place++]; codings > 0) visit(edge, codings);
      }
    }
    for (std::size_t place = std::max(chunk.begin, end_of_edges); place < chunk.end; ++place)
      visit(others[place - edge_codings.size()].pair, others[place - edge_codings.size()].codings);
  }
  // The same for all pairs, or for every two members of each group.
  template <class Visit>
  void each_pair(Visit visit) const {
    each_pair({0, 0, places()}, visit);
    for (std::size_t group = 0; group < group_codings.size(); ++group)
      each_inner_pair(groups[group], [&](Pair pair) { visit(pair, group_codings[group]); });
  }
  // The share of them that pass a test, each counted once for each coding that holds it.
  template <class Test>
  double share_where(Test passes) const {
    using Tally = std::array<std::size_t, 2>;
    const auto counter = [&](Tally& tally) {
      return [&](Pair pair, std::uint32_t codings) {
        tally[0] += passes(pair) ? codings : 0;
        tally[1] += codings;
      };
    };
    const auto tally_of = [&](Chunk chunk) {
      Tally tally{};
      each_pair(chunk, counter(tally));
      return tally;
    };
    Tally total{};
    if (groups.size > 2) each_pair(counter(total));
    for (const Tally& part : parallel_parts(places(), tally_of)) total = {total[0] + part[0], total[1] + part[1]};
    return static_cast<double>(total[0]) / static_cast<double>(total[1]);
  }

  std::size_t distinct() const { return used_edges + others.size() + groups.count(); }

  const Adjacency* graph = nullptr;
  HolderCounts edge_codings{};
  std::size_t used_edges = 0;
  std::vector<CountedPair> others{};
  Groups groups{};
  // The number of codings that hold each group.
  std::vector<std::uint32_t> group_codings{};
  // Of a coding.
  double mean_pairs = 0;
};

}  // namespace bml
