#include "space/adjacency.hpp"

#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"

namespace bml {

Adjacency::Adjacency(std::size_t units, const Lister& lister) : starts_(units + 1) {
  constexpr std::size_t chunk_size = 2048;
  std::vector<std::vector<Unit>> parts(chunk_count(units, chunk_size));
  parallel_chunks(units, chunk_size, [&](Chunk chunk) {
    const Lister own_lister = lister;  // NOLINT(performance-unnecessary-copy-initialization): it may hold state.
    std::vector<Unit> list;
    std::vector<Unit> part;
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      list.clear();
      own_lister(unit, list);
      if (!std::is_sorted(list.begin(), list.end())) std::sort(list.begin(), list.end());
      const auto end = std::remove(list.begin(), std::unique(list.begin(), list.end()), unit);
      part.insert(part.end(), list.begin(), end);
      starts_[unit + 1] = end - list.begin();
    }
    parts[chunk.index].assign(part.begin(), part.end());
  });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  lists_.resize(starts_.back());
  parallel_chunks(units, chunk_size, [&](Chunk chunk) {
    std::copy(parts[chunk.index].begin(), parts[chunk.index].end(), lists_.begin() + starts_[chunk.begin]);
  });
}

template <class Visit>
Adjacency Adjacency::bucketed(std::size_t units, Visit visit) {
  Adjacency result;
  result.starts_ = std::vector<std::size_t>(units + 1);
  visit([&](Unit unit, Unit /*entry*/) { ++result.starts_[unit]; });
  std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
  result.lists_.resize(result.starts_.back());
  visit([&](Unit unit, Unit entry) { result.lists_[--result.starts_[unit]] = entry; });
  return result;
}

Adjacency Adjacency::from_pairs(std::size_t units, std::span<const Pair> pairs) {
  const Adjacency unsorted = bucketed(units, [&](auto add) {
    for (const Pair pair : pairs) {
      add(pair.first, pair.second);
      add(pair.second, pair.first);
    }
  });
  return {units,
          [&](Unit unit, std::vector<Unit>& list) { list.assign(unsorted[unit].begin(), unsorted[unit].end()); }};
}

Adjacency Adjacency::symmetrized() const {
  // Filled from the back, so visiting from the last unit leaves each list sorted.
  const Adjacency reversed = bucketed(size(), [&](auto add) {
    for (Unit unit = size(); unit-- > 0;) {
      for (const Unit entry : (*this)[unit]) add(entry, unit);
    }
  });
  return {size(), [&](Unit unit, std::vector<Unit>& list) {
            const auto own = (*this)[unit];
            std::set_union(own.begin(), own.end(), reversed[unit].begin(), reversed[unit].end(),
                           std::back_inserter(list));
          }};
}

std::vector<Pair> Adjacency::pairs() const {
  constexpr std::size_t chunk_size = 16384;
  std::vector<std::size_t> places(chunk_count(size(), chunk_size) + 1);
  parallel_chunks(size(), chunk_size, [&](Chunk chunk) {
    std::size_t count = 0;
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      for (const Unit other : (*this)[unit]) count += other > unit ? 1 : 0;
    }
    places[chunk.index + 1] = count;
  });
  std::partial_sum(places.begin(), places.end(), places.begin());
  std::vector<Pair> result(places.back());
  parallel_chunks(size(), chunk_size, [&](Chunk chunk) {
    Pair* next = result.data() + places[chunk.index];
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      for (const Unit other : (*this)[unit]) {
        if (other > unit) *next++ = {unit, other};
      }
    }
  });
  return result;
}

double estimate_entries(std::size_t units, const Adjacency::Lister& lister) {
  constexpr std::size_t most_samples = 512;
  constexpr std::size_t most_work = 4'000'000;
  // Steps of the golden ratio spread evenly wherever the sampling stops.
  constexpr double step = 0.6180339887498949;
  std::vector<Unit> list;
  std::size_t total = 0;
  std::size_t samples = 0;
  for (double place = 0.5; samples < std::min(units, most_samples) && total < most_work; ++samples) {
    list.clear();
    lister(units <= most_samples ? samples : static_cast<Unit>(place * static_cast<double>(units)), list);
    total += list.size();
    place += place + step < 1 ? step : step - 1;
  }
  return static_cast<double>(total) / static_cast<double>(samples) * static_cast<double>(units);
}

}  // namespace bml
