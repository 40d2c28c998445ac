#include "coding/delivery.hpp"

#include <algorithm>
#include <numeric>

#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/wording.hpp"

namespace bml {

void Delivery::start(std::size_t codings) {
  codings_ = codings;
  edge_counts_ = HolderCounts(groups_.size > 2 ? groups_.count() : space_.neighbors.pair_count(), codings);
  progress_.emplace(callback_, "codings", codings * steps_per_coding);
  sink_.start(codings);
}

const Groups& Delivery::start(std::size_t codings, Groups groups) {
  groups_ = std::move(groups);
  start(codings);
  return groups_;
}

bool Delivery::is_short(std::size_t coding, std::size_t reached) {
  const auto* exactly = std::get_if<Exactly>(&size_);
  if (exactly == nullptr || reached >= exactly->pairs) return false;
  const std::scoped_lock lock(mutex_);
  const std::size_t watched = std::min(codings_, codings_before_refusal);
  if (coding < watched) short_sizes_.push_back(reached);
  if (short_sizes_.size() == watched) {
    const auto [least, most] = std::minmax_element(short_sizes_.begin(), short_sizes_.end());
    fail(
        "codings.pairs is {}, but the first {} reached only {} to {} {}. Ask for fewer, use \"maximal\", or lower "
        "codings.buffer.",
        exactly->pairs, counted(watched, "coding"), *least, *most, groups_.size > 2 ? "groups" : "pairs");
  }
  return true;
}

template <class Item>
bool Delivery::thin(std::size_t coding, std::vector<Item>& items) {
  const bool too_small = is_short(coding, items.size());
  if (too_small) {
    items.clear();
  } else if (const auto* exactly = std::get_if<Exactly>(&size_); exactly != nullptr && items.size() > exactly->pairs) {
    SubsetSampler sampler{thinning_stream(coding), exactly->pairs, items.size()};
    std::erase_if(items, [&](Item) { return !sampler.keep_next(); });
  } else if (const auto* share = std::get_if<Share>(&size_)) {
    RandomStream random = thinning_stream(coding);
    std::erase_if(items, [&](Item) { return random.uniform() >= share->value; });
  }
  return too_small;
}

void Delivery::deliver(std::size_t coding, std::vector<Pair> pairs) {
  const bool too_small = thin(coding, pairs);
  count(pairs);
  hand_over(coding, pairs, too_small);
}

void Delivery::deliver_groups(std::size_t coding, std::size_t first, std::size_t count) {
  std::vector<std::size_t> positions(count);
  std::iota(positions.begin(), positions.end(), first);
  const bool too_small = thin(coding, positions);
  Groups kept{groups_.size};
  for (const std::size_t position : positions) {
    kept.push_back(groups_[position]);
    edge_counts_.add_one(position);
  }
  if (!positions.empty()) sink_.add_groups(coding, kept.members);
  sink_.finish(coding, too_small);
  progress_->advance(steps_per_coding);
}

void Delivery::deliver_edges(std::size_t coding, std::span<const Pair> edges, std::span<const std::size_t> positions) {
  if (is_short(coding, positions.size())) return hand_over(coding, {}, true);
  std::vector<Pair> pairs;
  pairs.reserve(positions.size());
  for (const std::size_t edge : positions) {
    edge_counts_.prefetch(edge);
    pairs.push_back(edges[edge]);
  }
  hand_over(coding, pairs, false);
  const std::scoped_lock lock(mutex_);
  for (const std::size_t edge : positions) edge_counts_.add_one(edge);
}

void Delivery::hand_over(std::size_t coding, std::span<const Pair> pairs, bool too_small) {
  sink_.add(coding, pairs);
  sink_.finish(coding, too_small);
  progress_->advance(steps_per_coding);
}

void Delivery::count_edges(std::size_t first, std::span<const std::uint16_t> codings) {
  const std::scoped_lock lock(mutex_);
  edge_counts_.add(first, codings);
}

void Delivery::count(std::span<const Pair> pairs) {
  const std::vector<Pair>& edges = edges_;
  std::call_once(indexed_, [&] {
    run_isolated([&] { edges_ = space_.neighbors.pairs(); });
    first_edge_.resize(space_.size() + 1);
    for (const Pair edge : edges) ++first_edge_[edge.first + 1];
    std::partial_sum(first_edge_.begin(), first_edge_.end(), first_edge_.begin());
  });
  std::vector<std::size_t> found;
  std::vector<Pair> others;
  for (const Pair pair : pairs) {
    const auto end = edges.begin() + first_edge_[pair.first + 1];
    const auto edge = std::lower_bound(edges.begin() + first_edge_[pair.first], end, pair);
    if (edge != end && *edge == pair) {
      found.push_back(edge - edges.begin());
    } else {
      others.push_back(pair);
    }
  }
  const std::scoped_lock lock(mutex_);
  for (const std::size_t edge : found) edge_counts_.add_one(edge);
  for (const Pair pair : others) others_.push_back({pair, 1});
  if (others_.size() > 2 * merged_others_ + 100'000) merge_others();
}

void Delivery::merge_others() {
  const auto before = [](const CountedPair& a, const CountedPair& b) { return a.pair < b.pair; };
  std::sort(others_.begin() + merged_others_, others_.end(), before);
  std::inplace_merge(others_.begin(), others_.begin() + merged_others_, others_.end(), before);
  merged_others_ = 0;
  for (const CountedPair next : others_) {
    if (merged_others_ > 0 && others_[merged_others_ - 1].pair == next.pair) {
      others_[merged_others_ - 1].codings += next.codings;
    } else {
      others_[merged_others_++] = next;
    }
  }
  others_.resize(merged_others_);
}

Pairing Delivery::pairing() {
  merge_others();
  const auto tally_of = [&](Chunk chunk) {
    std::array<std::size_t, 2> tally{};
    for (std::size_t item = chunk.begin; item < chunk.end; ++item) {
      tally[0] += edge_counts_[item] > 0 ? 1 : 0;
      tally[1] += edge_counts_[item];
    }
    return tally;
  };
  std::size_t used = 0;
  std::size_t total = 0;
  for (const auto& [items, codings] : parallel_parts(edge_counts_.size(), tally_of)) {
    used += items;
    total += codings;
  }
  for (const CountedPair& other : others_) total += other.codings;
  const double mean_pairs = static_cast<double>(total) / static_cast<double>(codings_);
  if (groups_.size == 2)
    return {&space_.neighbors, std::move(edge_counts_), used, std::move(others_), {}, {}, mean_pairs};

  Pairing all{.groups = {groups_.size}, .mean_pairs = mean_pairs};
  reserve_mapped(all.groups.members, used * groups_.size);
  for (std::size_t group = 0; group < edge_counts_.size(); ++group) {
    if (edge_counts_[group] == 0) continue;
    all.groups.push_back(groups_[group]);
    all.group_codings.push_back(edge_counts_[group]);
  }
  return all;
}

}  // namespace bml
