#include "space/adjacency.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/pages.hpp"
#include "core/parallel.hpp"

namespace bml {

Adjacency Adjacency::by_chunks(std::size_t units, std::size_t chunk_size, const ChunkLister& lister) {
  Adjacency result;
  resize_mapped(result.starts_, units + 1);
  std::vector<std::vector<Unit>> parts(chunk_count(units, chunk_size));
  parallel_chunks(units, chunk_size, [&](Chunk chunk) {
    std::vector<Unit> lists;
    lister(chunk, lists, &result.starts_[chunk.begin + 1]);
    parts[chunk.index].assign(lists.begin(), lists.end());
  });
  std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
  resize_mapped(result.lists_, result.starts_.back());
  parallel_chunks(units, chunk_size, [&](Chunk chunk) {
    std::copy(parts[chunk.index].begin(), parts[chunk.index].end(),
              result.lists_.begin() + result.starts_[chunk.begin]);
  });
  return result;
}

Adjacency::Adjacency(std::size_t units, const Lister& lister)
    : Adjacency(by_chunks(units, 2048, [&](Chunk chunk, std::vector<Unit>& lists, std::size_t* lengths) {
        const Lister own_lister = lister;  // NOLINT(performance-unnecessary-copy-initialization): it may hold state.
        std::vector<Unit> list;
        for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
          list.clear();
          own_lister(unit, list);
          if (!std::is_sorted(list.begin(), list.end())) std::sort(list.begin(), list.end());
          const auto end = std::remove(list.begin(), std::unique(list.begin(), list.end()), unit);
          lists.insert(lists.end(), list.begin(), end);
          *lengths++ = end - list.begin();
        }
      })) {}

Adjacency Adjacency::from_pairs(std::size_t units, std::span<const Pair> pairs) {
  Adjacency unsorted;
  unsorted.starts_ = mapped_vector<std::size_t>(units + 1);
  for (const Pair pair : pairs) {
    ++unsorted.starts_[pair.first];
    ++unsorted.starts_[pair.second];
  }
  std::partial_sum(unsorted.starts_.begin(), unsorted.starts_.end(), unsorted.starts_.begin());
  resize_mapped(unsorted.lists_, unsorted.starts_.back());
  for (const Pair pair : pairs) {
    unsorted.lists_[--unsorted.starts_[pair.first]] = pair.second;
    unsorted.lists_[--unsorted.starts_[pair.second]] = pair.first;
  }
  return {units,
          [&](Unit unit, std::vector<Unit>& list) { list.assign(unsorted[unit].begin(), unsorted[unit].end()); }};
}

// Most links stay within a chunk of units. So each chunk reverses its own links, and the few that come from other
// chunks are handed to it.
Adjacency Adjacency::symmetrized() const {
  constexpr std::size_t chunk_size = 8192;
  // As (to, from).
  std::vector<std::vector<Pair>> leaving(chunk_count(size(), chunk_size));
  const auto for_each_link = [&](Chunk chunk, auto visit) {
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      for (const Unit entry : (*this)[unit]) visit(Pair{entry, unit}, entry / chunk_size == chunk.index);
    }
  };
  parallel_chunks(size(), chunk_size, [&](Chunk chunk) {
    for_each_link(chunk, [&](Pair link, bool stays) {
      if (!stays) leaving[chunk.index].push_back(link);
    });
  });
  std::vector<std::vector<Pair>> arriving(leaving.size());
  for (std::vector<Pair>& links : leaving) {
    for (const Pair link : std::exchange(links, {})) arriving[link.first / chunk_size].push_back(link);
  }

  return by_chunks(size(), chunk_size, [&](Chunk chunk, std::vector<Unit>& lists, std::size_t* lengths) {
    // In the order of their sources, which leaves each reversed list sorted.
    const auto for_each_arrival = [&](auto visit) {
      const std::vector<Pair>& outer = arriving[chunk.index];
      const auto later =
          std::partition_point(outer.begin(), outer.end(), [&](Pair link) { return link.second < chunk.begin; });
      std::for_each(outer.begin(), later, visit);
      for_each_link(chunk, [&](Pair link, bool stays) {
        if (stays) visit(link);
      });
      std::for_each(later, outer.end(), visit);
    };
    std::vector<std::size_t> ends(chunk.end - chunk.begin + 1);
    for_each_arrival([&](Pair link) { ++ends[link.first - chunk.begin + 1]; });
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<Unit> reversed(ends.back());
    for_each_arrival([&](Pair link) { reversed[ends[link.first - chunk.begin]++] = link.second; });

    lists.resize(reversed.size() + starts_[chunk.end] - starts_[chunk.begin]);
    auto next = lists.begin();
    for (std::size_t index = 0, begin = 0; chunk.begin + index < chunk.end; begin = ends[index++]) {
      const auto own = (*this)[chunk.begin + index];
      const auto end =
          std::set_union(own.begin(), own.end(), reversed.begin() + begin, reversed.begin() + ends[index], next);
      lengths[index] = end - std::exchange(next, end);
    }
    lists.erase(next, lists.end());
  });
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
  auto result = mapped_vector<Pair>(places.back());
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
