#include "coding/passes.hpp"

#include <array>

#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/vector_code.hpp"

namespace bml {
namespace {

// Two ways to know the codings in which a unit is ruled out. Both give the same codings.

// For narrow zones, where some coding takes nearly every edge: mark the paired unit, and read the zone's marks. A usual
// zone is read from both ends, which may overlap, so that its length costs no mispredicted branch.
template <std::size_t Sweeps, std::size_t Front>
struct GatheredMarks {
  static constexpr std::size_t sweeps = Sweeps;
  static constexpr std::size_t back = std::min<std::size_t>(Front, 4);

  void find_blocked(Unit unit, std::array<Lanes, Sweeps>& lanes) const {
    const auto include = [&](std::size_t other) {
      const std::uint64_t* const words = marks + Sweeps * lane_words * other;
#pragma GCC unroll 2
      for (std::size_t sweep = 0; sweep < Sweeps; ++sweep) lanes[sweep] |= lanes_at(words, sweep);
    };
    const Unit* next = lists + starts[unit];
    const Unit* const end = lists + starts[unit + std::size_t{1}];
    include(unit);
    if (static_cast<std::size_t>(end - next) >= Front) [[likely]] {
#pragma GCC unroll 6
      for (std::size_t place = 0; place < Front; ++place) include(next[place]);
      next += Front + back;
    } else {
      for (; next != end; ++next) include(*next);
      return;
    }
    if (next < end) [[unlikely]] {
      for (; next != end; ++next) include(*(next - back));
    }
#pragma GCC unroll 4
    for (std::size_t place = 1; place <= back; ++place) include(*(end - place));
  }
  void pair(Unit unit, std::size_t sweep, const Lanes& lanes) const {
    add_lanes(marks + Sweeps * lane_words * unit, sweep, lanes);
  }
  [[gnu::always_inline]] void prefetch(Unit unit) const {
    __builtin_prefetch(lists + starts[unit]);
    __builtin_prefetch(marks + Sweeps * lane_words * unit);
  }

  const Adjacency& zones;
  std::uint64_t* marks;
  // As in the zones. A store to the marks could change those, for all that the compiler knows.
  const Unit* lists = zones[0].data();
  const std::size_t* starts = zones.starts().data();
};

// For wide zones, where few edges are taken: mark the whole zone, and read the unit's own mark.
struct ScatteredMarks {
  static constexpr std::size_t sweeps = 1;

  void find_blocked(Unit unit, std::array<Lanes, 1>& lanes) const { lanes[0] = lanes_at(marks, unit); }
  void pair(Unit unit, std::size_t /*sweep*/, const Lanes lanes) const {
    if (!any(lanes)) return;
    for (const Unit other : zones[unit]) add_lanes(marks, other, lanes);
    add_lanes(marks, unit, lanes);
  }
  [[gnu::always_inline]] void prefetch(Unit unit) const { __builtin_prefetch(marks + lane_words * unit); }

  const Adjacency& zones;
  std::uint64_t* marks;
};

// Turns the offers in `taken` into takes.
template <class Marks>
void take_free_edges(std::span<const Pair> edges, Marks shared_marks, std::uint64_t* taken) {
  run_vectorized([=] {
    const Marks marks = shared_marks;
    const Unit last_unit = marks.zones.size() - 1;
    const Pair* edge = edges.data();
    const Pair* const end = edge + edges.size();
    for (std::uint64_t* offers = taken; edge != end;) {
      // The edges that start at one unit exclude each other anyway, so it is looked up and marked once.
      const Unit first = edge->first;
      // Nearly all neighbors lie within so many units along the curve.
      marks.prefetch(std::min(first + 4000, last_unit));
      std::array<Lanes, Marks::sweeps> was_blocked{};
      marks.find_blocked(first, was_blocked);
      std::array<Lanes, Marks::sweeps> took{};
      for (; edge != end && edge->first == first; ++edge, offers += lane_words) {
        const Unit second = edge->second;
        std::array<Lanes, Marks::sweeps> blocked{};
        marks.find_blocked(second, blocked);
#pragma GCC unroll 2
        for (std::size_t sweep = 0; sweep < Marks::sweeps; ++sweep) {
          const Lanes lanes =
              lanes_at(offers, sweep * Passes::stretch) & ~(was_blocked[sweep] | took[sweep] | blocked[sweep]);
          if (Marks::sweeps == 1) set_lanes(offers, 0, lanes);
          took[sweep] |= lanes;
          marks.pair(second, sweep, lanes);
        }
      }
#pragma GCC unroll 2
      for (std::size_t sweep = 0; sweep < Marks::sweeps; ++sweep) marks.pair(first, sweep, took[sweep]);
    }
  });
}

template <std::size_t Sweeps>
void take_by_gathering(std::span<const Pair> edges, const SweepZones& zones, std::uint64_t* marks,
                       std::uint64_t* taken) {
  switch (zones.usual_least()) {
    case 2: return take_free_edges(edges, GatheredMarks<Sweeps, 2>{zones.whole(), marks}, taken);
    case 4: return take_free_edges(edges, GatheredMarks<Sweeps, 4>{zones.whole(), marks}, taken);
    default: return take_free_edges(edges, GatheredMarks<Sweeps, 6>{zones.whole(), marks}, taken);
  }
}

}  // namespace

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
  for (const StreamKey& key : keys) random_.push_back(RandomLanes::seeded(key));
  resize_mapped(marks_, lane_words * keys.size() * zones.whole().size());
  if (!zones.marks_tell_pairs()) resize_mapped(taken_, lane_words * graph.pair_count());
}

void Passes::offer(std::size_t first, unsigned halvings) {
  const std::span<const Pair> edges = graph_.pairs(first, std::min(stretch, graph_.pair_count() - first), room_);
  std::uint64_t* const offers = offers_.data();
  for (std::size_t sweep = 0; sweep < random_.size(); ++sweep) {
    run_vectorized([=, &state = random_[sweep]] {
      RandomLanes random(state);
      random.offers(offers + lane_words * stretch * sweep, edges.size(), halvings);
      random.save(state);
    });
  }
  if (zones_.usual_least() == 0) {
    take_free_edges(edges, ScatteredMarks{zones_.whole(), marks_.data()}, offers);
  } else {
    (random_.size() == 1 ? take_by_gathering<1> : take_by_gathering<2>)(edges, zones_, marks_.data(), offers);
  }
  if (zones_.marks_tell_pairs()) return;
  run_vectorized([=, taken = &taken_[lane_words * first]] {
    for (std::size_t index = 0; index < edges.size(); ++index) add_lanes(taken, index, lanes_at(offers, index));
  });
}

GroupPasses::GroupPasses(const Adjacency& zones, const Groups& groups, const StreamKey& key)
    : zones_(zones), groups_(groups), random_(RandomLanes::seeded(key)), offers_(lane_words * Passes::stretch) {
  resize_mapped(marks_, lane_words * zones.size());
  resize_mapped(taken_, lane_words * groups.count());
}

void GroupPasses::offer(std::size_t first, unsigned halvings) {
  const std::size_t count = std::min(Passes::stretch, groups_.count() - first);
  run_vectorized([count, halvings, &state = random_, size = groups_.size, members = groups_[first].data(),
                  offers = offers_.data(), taken = &taken_[lane_words * first],
                  marks = ScatteredMarks{zones_, marks_.data()}] {
    RandomLanes random(state);
    random.offers(offers, count, halvings);
    random.save(state);
    for (std::size_t index = 0; index < count; ++index) {
      const std::span<const Unit> group(members + size * index, size);
      Lanes lanes = lanes_at(offers, index);
      for (const Unit unit : group) lanes &= ~lanes_at(marks.marks, unit);
      if (!any(lanes)) continue;
      add_lanes(taken, index, lanes);
      for (const Unit unit : group) marks.pair(unit, 0, lanes);
    }
  });
}

}  // namespace bml
