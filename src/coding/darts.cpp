// Small random codings: throw darts at the edges and keep those that land free, at a cost that follows q and not n.
#include <algorithm>
#include <numeric>

#include "coding/schemes.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

// The positions of a coding's edges, in rising order.
std::vector<std::size_t> dart_coding(const std::vector<Pair>& edges, std::size_t size, RandomStream random,
                                     BlockedUnits& blocked) {
  std::vector<std::size_t> hits;
  std::vector<Pair> pairs;
  const auto offer = [&](std::size_t dart) {
    if (hits.size() == size || !blocked.is_free(edges[dart])) return;
    blocked.block(edges[dart]);
    hits.push_back(dart);
    pairs.push_back(edges[dart]);
  };
  // Every dart misses the cache, so a volley fetches what it needs together. It has no more than could all count.
  std::vector<std::size_t> volley;
  for (std::size_t left = 16 * size; hits.size() < size && left > 0; left -= volley.size()) {
    volley.resize(std::min({size - hits.size(), left, std::size_t{64}}));
    for (std::size_t& dart : volley) __builtin_prefetch(&edges[dart = random.below(edges.size())]);
    for (const std::size_t dart : volley) blocked.prefetch_places(edges[dart]);
    for (const std::size_t dart : volley) blocked.prefetch_zones(edges[dart]);
    for (const std::size_t dart : volley) offer(dart);
  }
  if (hits.size() < size) {
    // A few hubs hold most of the edges. Going through the rest in random order is the same as throwing on.
    volley.resize(edges.size());
    std::iota(volley.begin(), volley.end(), 0);
    random.shuffle(std::span(volley));
    for (const std::size_t dart : volley) offer(dart);
  }
  blocked.clear(pairs);
  std::sort(hits.begin(), hits.end());
  return hits;
}

}  // namespace

// The coding must rule out at most an eighth of the edges, which is about a fifteenth of the maximal size.
bool suits_darts(const CodingTask& task) {
  const auto* exactly = std::get_if<Exactly>(&task.size);
  return exactly != nullptr && 8 * static_cast<double>(exactly->pairs) * task.exclusion.mean_conflicts() <=
                                   static_cast<double>(task.space.neighbors.pair_count());
}

void throw_darts(const CodingTask& task) {
  const std::size_t size = std::get<Exactly>(task.size).pairs;
  const StreamKey key = task.key.with("darts");
  const std::vector<Pair> edges = task.space.neighbors.pairs();
  task.delivery.start(task.options.count);
  parallel_chunks(task.options.count, 32, [&](Chunk chunk) {
    BlockedUnits blocked(task.exclusion);
    for (std::size_t coding = chunk.begin; coding < chunk.end; ++coding)
      task.delivery.deliver_edges(coding, edges, dart_coding(edges, size, RandomStream(key.with(coding)), blocked));
  });
}

}  // namespace bml
