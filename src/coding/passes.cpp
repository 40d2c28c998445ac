#include "coding/passes.hpp"

#include <array>

#include "core/pages.hpp"
#include "core/parallel.hpp"

namespace bml {

SweepZones::SweepZones(const Adjacency& zones, const Buffer& buffer) : zones_(zones) {
  // A zone is read once for each edge of its unit, so a few hubs count for much.
  constexpr double widest_mean = 28;
  struct Sizes {
    double squares = 0;
    std::array<std::size_t, 12> entries_by_size{};
  };
  const auto sizes_in = [&](Chunk chunk) {
    Sizes sizes;
    for (std::size_t unit = chunk.begin; unit < chunk.end; ++unit) {
      const std::size_t size = zones[unit].size();
      sizes.squares += static_cast<double>(size * size);
      sizes.entries_by_size[std::min(size, sizes.entries_by_size.size() - 1)] += size;
    }
    return sizes;
  };
  double squares = 0;
  // The entries of the zones that each way of reading takes without a branch.
  std::array<std::size_t, 3> served{};
  for (const Sizes& part : parallel_parts(zones.size(), sizes_in)) {
    squares += part.squares;
    for (std::size_t way = 0; way < served.size(); ++way) {
      const std::size_t least = 2 * way + 2;
      for (std::size_t size = least; size <= least + std::min<std::size_t>(least, 4); ++size)
        served[way] += part.entries_by_size[size];
    }
  }
  if (squares > widest_mean * static_cast<double>(zones.entries())) return;
  marks_tell_pairs_ = buffer.steps > 0;
  usual_least_ = 2 * (std::ranges::max_element(served) - served.begin()) + 2;
}

Passes::Passes(const SweepZones& zones, const Adjacency& graph, std::span<const StreamKey> keys)
    : zones_(zones), graph_(graph), offers_(lane_words * stretch * keys.size()) {
  for (const StreamKey& key : keys) random_.push_back(seeded_lanes(key));
  resize_mapped(marks_, lane_words * keys.size() * zones.whole().size());
  if (!zones.marks_tell_pairs()) resize_mapped(taken_, lane_words * graph.pair_count());
}

void Passes::offer(std::size_t first, unsigned halvings) {
  const std::span<const Pair> edges = graph_.pairs(first, std::min(stretch, graph_.pair_count() - first), room_);
  for (std::size_t sweep = 0; sweep < random_.size(); ++sweep)
    draw_offers(random_[sweep], &offers_[lane_words * stretch * sweep], edges.size(), halvings);
  take(edges);
  if (!zones_.marks_tell_pairs()) unite_lanes(&taken_[lane_words * first], offers_.data(), edges.size());
}

GroupPasses::GroupPasses(const Adjacency& zones, const Groups& groups, const StreamKey& key)
    : zones_(zones), groups_(groups), random_(seeded_lanes(key)), offers_(lane_words * Passes::stretch) {
  resize_mapped(marks_, lane_words * zones.size());
  resize_mapped(taken_, lane_words * groups.count());
}

void GroupPasses::offer(std::size_t first, unsigned halvings) {
  const std::size_t count = std::min(Passes::stretch, groups_.count() - first);
  draw_offers(random_, offers_.data(), count, halvings);
  take(first, count);
}

}  // namespace bml
