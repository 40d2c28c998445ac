// Small random codings: throw darts at the edges and keep those that land free, at a cost that follows q and not n.
#include <algorithm>

#include "coding/schemes.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

std::vector<Pair> dart_coding(const std::vector<Pair>& edges, std::size_t size, RandomStream random,
                              BlockedUnits& blocked) {
  std::vector<Pair> pairs;
  const auto offer = [&](Pair edge) {
    if (pairs.size() == size || !blocked.is_free(edge)) return;
    blocked.block(edge);
    pairs.push_back(edge);
  };
  for (std::size_t darts = 0; pairs.size() < size && darts < 16 * size; ++darts)
    offer(edges[random.below(edges.size())]);
  if (pairs.size() < size) {
    // A few hubs hold most of the edges. Going through the rest in random order is the same as throwing on.
    std::vector<Pair> rest = edges;
    random.shuffle(std::span(rest));
    for (const Pair edge : rest) offer(edge);
  }
  blocked.clear(pairs);
  std::sort(pairs.begin(), pairs.end());
  return pairs;
}

}  // namespace

// The coding must rule out at most an eighth of the edges, which is about a fifteenth of the maximal size.
bool suits_darts(const CodingTask& task) {
  const auto* exactly = std::get_if<Exactly>(&task.size);
  return exactly != nullptr && 8 * static_cast<double>(exactly->pairs) * task.exclusion.mean_conflicts() <=
                                   static_cast<double>(task.space.edges.size());
}

void throw_darts(const CodingTask& task) {
  const std::size_t size = std::get<Exactly>(task.size).pairs;
  const StreamKey key = task.key.with("darts");
  task.delivery.start(task.options.count);
  parallel_chunks(task.options.count, 32, [&](Chunk chunk) {
    BlockedUnits blocked(task.exclusion);
    for (std::size_t coding = chunk.begin; coding < chunk.end; ++coding) {
      task.delivery.deliver(coding, dart_coding(task.space.edges, size, RandomStream(key.with(coding)), blocked));
    }
  });
}

}  // namespace bml
