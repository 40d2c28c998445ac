#include "coding/groups.hpp"

#include <algorithm>

#include "core/pages.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

class GroupGrower {
 public:
  GroupGrower(const Adjacency& neighbors, RandomStream random) : neighbors_(neighbors), random_(random) {}

  // Empty if it cannot reach the size.
  std::span<const Unit> grow(Pair edge, std::size_t size) {
    group_ = {edge.first, edge.second};
    linked_.assign(neighbors_[edge.first].begin(), neighbors_[edge.first].end());
    while (group_.size() < size) {
      const std::span<const Unit> latest = neighbors_[group_.back()];
      merged_.resize(linked_.size() + latest.size());
      std::merge(linked_.begin(), linked_.end(), latest.begin(), latest.end(), merged_.begin());
      linked_.swap(merged_);
      find_most_linked();
      if (best_.empty()) return {};
      group_.push_back(best_[best_.size() == 1 ? 0 : random_.below(best_.size())]);
    }
    std::sort(group_.begin(), group_.end());
    return group_;
  }

 private:
  void find_most_linked() {
    best_.clear();
    std::size_t most = 0;
    for (std::size_t begin = 0, end = 0; begin < linked_.size(); begin = end) {
      while (end < linked_.size() && linked_[end] == linked_[begin]) ++end;
      if (end - begin < most || std::find(group_.begin(), group_.end(), linked_[begin]) != group_.end()) continue;
      if (end - begin > most) best_.clear();
      most = end - begin;
      best_.push_back(linked_[begin]);
    }
  }

  const Adjacency& neighbors_;
  RandomStream random_;
  std::vector<Unit> group_;
  // The members' lists of neighbors, merged, so that a unit is there once for each of its links.
  std::vector<Unit> linked_;
  std::vector<Unit> merged_;
  std::vector<Unit> best_;
};

}  // namespace

Groups candidate_groups(const Space& space, std::size_t size, const StreamKey& key) {
  constexpr std::size_t chunk_size = 4096;
  Groups groups{size, mapped_vector<Unit>(size * space.neighbors.pair_count())};
  std::vector<std::size_t> lengths(chunk_count(space.neighbors.pair_count(), chunk_size));
  parallel_chunks(space.neighbors.pair_count(), chunk_size, [&](Chunk chunk) {
    GroupGrower grower(space.neighbors, RandomStream(key.with("candidates").with(chunk.index)));
    Unit* const start = groups.members.data() + size * chunk.begin;
    Unit* next = start;
    std::vector<Pair> room;
    for (const Pair edge : space.neighbors.pairs(chunk.begin, chunk.end - chunk.begin, room))
      next = std::ranges::copy(grower.grow(edge, size), next).out;
    lengths[chunk.index] = next - start;
  });
  std::size_t filled = 0;
  for (std::size_t chunk = 0; chunk < lengths.size(); filled += lengths[chunk++]) {
    const Unit* const start = groups.members.data() + size * chunk_size * chunk;
    if (start != groups.members.data() + filled) std::copy(start, start + lengths[chunk], &groups.members[filled]);
  }
  groups.members.resize(filled);
  return groups;
}

}  // namespace bml
