#include "space/adjacency.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "core/pages.hpp"

namespace bml {

namespace {

constexpr std::size_t spare_entries = 8;
constexpr std::size_t units_an_index = 64;

// Short lists are in no order that a processor could guess, so they are sorted without branches.
void sort_list(std::vector<Unit>& list) {
  if (list.size() > 12) {
    if (!std::ranges::is_sorted(list)) std::ranges::sort(list);
    return;
  }
  for (std::size_t next = 1; next < list.size(); ++next) {
    Unit carried = list[next];
    for (std::size_t place = 0; place < next; ++place) {
      const Unit held = list[place];
      list[place] = std::min(held, carried);
      carried ^= held ^ list[place];
    }
    list[next] = carried;
  }
}

}  // namespace

// Builds the lists in rounds of 2^20 units, so that only one round's lists are ever held twice.
Adjacency Adjacency::by_chunks(std::size_t units, std::size_t chunk_size, const ChunkLister& lister) {
  constexpr std::size_t units_a_round = 1U << 20U;
  Adjacency result;
  std::vector<std::size_t>& starts = result.starts_;
  std::vector<Unit>& lists = result.lists_;
  resize_mapped(starts, units + 1);
  for (std::size_t first = 0; first < units; first += units_a_round) {
    const std::size_t count = std::min(units_a_round, units - first);
    std::vector<std::vector<Unit>> parts(chunk_count(count, chunk_size));
    parallel_chunks(count, chunk_size, [&](Chunk chunk) {
      std::vector<Unit> part;
      part.reserve(8 * chunk_size);
      lister({first / chunk_size + chunk.index, first + chunk.begin, first + chunk.end}, part,
             &starts[first + chunk.begin + 1]);
      parts[chunk.index].assign(part.begin(), part.end());
    });
    std::partial_sum(&starts[first], &starts[first + count] + 1, &starts[first]);
    const std::size_t filled = starts[first + count] + spare_entries;
    // Room that is never written takes no memory.
    if (filled > lists.capacity()) lists.reserve(filled + (units - first - count) * (filled / (first + count) + 2));
    map_pages(lists.data() + lists.size(), sizeof(Unit) * (filled - lists.size()));
    lists.resize(filled);
    parallel_chunks(count, chunk_size, [&](Chunk chunk) {
      std::ranges::copy(std::exchange(parts[chunk.index], {}), &lists[starts[first + chunk.begin]]);
    });
  }
  result.index_pairs();
  return result;
}

std::size_t Adjacency::count_later(Unit unit) const {
  return (*this)[unit].end() - std::ranges::upper_bound((*this)[unit], unit);
}

void Adjacency::index_pairs() {
  resize_mapped(later_counts_, size());
  first_pairs_.resize(chunk_count(size(), units_an_index) + 1);
  parallel_each(size(), [&](Unit unit) {
    const std::span<const Unit> list = (*this)[unit];
    const Unit* const entries = list.data();
    Unit count = 0;
#pragma omp simd reduction(+ : count)
    for (Unit index = 0; index < spare_entries; ++index)
      count += static_cast<Unit>(entries[index] < unit) & static_cast<Unit>(index < static_cast<Unit>(list.size()));
    const std::size_t later = count < spare_entries ? list.size() - count : count_later(unit);
    later_counts_[unit] = std::min<std::size_t>(later, 255);
    first_pairs_[unit / units_an_index + 1] += later;
  });
  std::partial_sum(first_pairs_.begin(), first_pairs_.end(), first_pairs_.begin());
}

Adjacency::Adjacency(std::size_t units, const Lister& lister)
    : Adjacency(by_chunks(units, 2048, [&](Chunk chunk, std::vector<Unit>& lists, std::size_t* lengths) {
        const Lister own_lister = lister;  // NOLINT(performance-unnecessary-copy-initialization): it may hold state.
        std::vector<Unit> list;
        for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
          list.clear();
          own_lister(unit, list);
          sort_list(list);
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
  // Links that leave their chunk are stored as (to, from).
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
    // Incoming links are visited in the order of their sources, which leaves each reversed list sorted.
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

std::span<const Pair> Adjacency::pairs(std::size_t first, std::size_t count, std::vector<Pair>& room) const {
  if (count == 0) return {};
  if (room.size() < count + spare_entries) room.resize(count + spare_entries);
  const std::size_t index = std::ranges::upper_bound(first_pairs_, first) - first_pairs_.begin() - 1;
  Unit unit = index * units_an_index;
  std::size_t skipped = first - first_pairs_[index];
  while (skipped >= later_count(unit)) skipped -= later_count(unit++);

  Pair* next = room.data();
  for (Pair* const end = next + count; next < end; ++unit) {
    const std::size_t later = later_count(unit) - std::exchange(skipped, 0);
    const Unit* from = lists_.data() + starts_[unit + 1] - later;
    // Eight are always written, since a loop over the few that there are would end with a mispredicted branch.
    Pair* to = std::exchange(next, next + std::min<std::size_t>(later, end - next));
    do {
      std::array<Unit, 8> seconds;
      std::memcpy(seconds.data(), from, sizeof seconds);
#pragma omp simd
      for (std::size_t slot = 0; slot < seconds.size(); ++slot) to[slot] = {unit, seconds[slot]};
      from += seconds.size();
      to += seconds.size();
    } while (to < next);
  }
  return {room.data(), count};
}

std::vector<Pair> Adjacency::pairs() const {
  auto all = mapped_vector<Pair>(pair_count());
  parallel_chunks(all.size(), 8192, [&](Chunk chunk) {
    std::vector<Pair> room;
    std::ranges::copy(pairs(chunk.begin, chunk.end - chunk.begin, room), &all[chunk.begin]);
  });
  return all;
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
