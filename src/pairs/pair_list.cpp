#include "pairs/pair_list.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace bml {
namespace {

void add_by_chunks(Sums& total, std::size_t count, const std::function<void(Sums&, Chunk)>& add) {
  const std::size_t chunk_size = part_size(count);
  std::vector<std::unique_ptr<Sums>> parts(chunk_count(count, chunk_size));
  parallel_chunks(count, chunk_size, [&](Chunk chunk) { add(*(parts[chunk.index] = total.copy()), chunk); });
  for (const auto& part : parts) total.add(*part, 1);
}

}  // namespace

void PairList::add(std::span<const Pair> pairs) {
  for (const Pair pair : pairs) items_.push_back({pair, 1});
}

void PairList::add(const Sums& other, double times) {
  for (const auto& [pair, weight] : dynamic_cast<const PairList&>(other).items_)
    items_.push_back({pair, static_cast<float>(times * weight)});
}

double PairList::pairs() const {
  double total = 0;
  for (const WeightedPair& item : items_) {
    const auto count = [&](Unit /*first*/, Unit /*second*/) { total += item.weight; };
    panel_ != nullptr ? panel_->each_shared_period(item.pair, count) : count(0, 0);
  }
  return total;
}

std::vector<WeightedPair> PairList::merged() const {
  std::vector<WeightedPair> sorted = items_;
  std::ranges::sort(sorted, {}, &WeightedPair::pair);
  std::vector<WeightedPair> distinct;
  for (const WeightedPair& item : sorted) {
    if (distinct.empty() || distinct.back().pair != item.pair) distinct.push_back({item.pair, 0});
    distinct.back().weight += item.weight;
  }
  std::erase_if(distinct, [](const WeightedPair& item) { return item.weight == 0; });
  return distinct;
}

AddsPairs adding(std::span<const WeightedPair> pairs) {
  return [pairs](Sums& total) {
    add_by_chunks(total, pairs.size(),
                  [&](Sums& part, Chunk chunk) { part.add(pairs.subspan(chunk.begin, chunk.end - chunk.begin)); });
  };
}

AddsPairs adding(const Pairing& pairing) {
  return [&pairing](Sums& total) {
    add_by_chunks(total, pairing.places() + pairing.groups.count(), [&](Sums& part, Chunk chunk) {
      if (pairing.groups.size > 2) {
        const std::vector<double> weights(pairing.group_codings.begin() + chunk.begin,
                                          pairing.group_codings.begin() + chunk.end);
        return part.add_groups({pairing.groups[chunk.begin].data(), weights.size() * pairing.groups.size}, weights);
      }
      std::array<WeightedPair, 1024> batch;
      std::size_t count = 0;
      const auto flush = [&] { part.add(std::span<const WeightedPair>(batch.data(), std::exchange(count, 0))); };
      pairing.each_pair(chunk, [&](Pair pair, std::uint32_t codings) {
        batch[count++] = {pair, static_cast<float>(codings)};
        if (count == batch.size()) flush();
      });
      flush();
    });
  };
}

}  // namespace bml
