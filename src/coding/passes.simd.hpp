#include <algorithm>

#include <hwy/cache_control.h>

#include "coding/passes.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

// Two ways to know the codings in which a unit is ruled out. Both give the same codings.

// For narrow zones, where some coding takes nearly every edge: mark the paired unit, and read the zone's marks. A usual
// zone is read from both ends, which may overlap, so that its length costs no mispredicted branch.
template <std::size_t Sweeps, std::size_t Front>
struct GatheredMarks {
  static constexpr std::size_t sweeps = Sweeps;
  static constexpr std::size_t back = std::min<std::size_t>(Front, 4);

  void find_blocked(Unit unit, std::array<Lanes, Sweeps>& lanes) const {
    const auto include = [&](std::size_t other) HWY_ATTR {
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
  HWY_INLINE void prefetch(Unit unit) const {
    hwy::Prefetch(lists + starts[unit]);
    hwy::Prefetch(marks + Sweeps * lane_words * unit);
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
  void pair(Unit unit, std::size_t /*sweep*/, const Lanes& lanes) const {
    if (!any(lanes)) return;
    for (const Unit other : zones[unit]) add_lanes(marks, other, lanes);
    add_lanes(marks, unit, lanes);
  }
  HWY_INLINE void prefetch(Unit unit) const { hwy::Prefetch(marks + lane_words * unit); }

  const Adjacency& zones;
  std::uint64_t* marks;
};

// Turns the offers in `taken` into takes.
template <class Marks>
HWY_FLATTEN HWY_NOINLINE void take_free_edges(std::span<const Pair> edges, const Marks& given, std::uint64_t* taken) {
  const Marks marks = given;
  const Unit last_unit = marks.zones.size() - 1;
  const Pair* edge = edges.data();
  const Pair* const end = edge + edges.size();
  for (std::uint64_t* offers = taken; edge != end;) {
    // The edges that start at one unit exclude each other anyway, so it is looked up and marked once.
    const Unit first = edge->first;
    // Nearly all neighbors lie within so many units along the curve.
    marks.prefetch(std::min(first + 4000, last_unit));
    std::array<Lanes, Marks::sweeps> was_blocked;
    clear(was_blocked);
    marks.find_blocked(first, was_blocked);
    std::array<Lanes, Marks::sweeps> took;
    clear(took);
    for (; edge != end && edge->first == first; ++edge, offers += lane_words) {
      const Unit second = edge->second;
      std::array<Lanes, Marks::sweeps> blocked;
      clear(blocked);
      marks.find_blocked(second, blocked);
#pragma GCC unroll 2
      for (std::size_t sweep = 0; sweep < Marks::sweeps; ++sweep) {
        const Lanes lanes =
            without(lanes_at(offers, sweep * Passes::stretch), was_blocked[sweep] | took[sweep] | blocked[sweep]);
        if (Marks::sweeps == 1) set_lanes(offers, 0, lanes);
        took[sweep] |= lanes;
        marks.pair(second, sweep, lanes);
      }
    }
#pragma GCC unroll 2
    for (std::size_t sweep = 0; sweep < Marks::sweeps; ++sweep) marks.pair(first, sweep, took[sweep]);
  }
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

void take_edges(std::span<const Pair> edges, const SweepZones& zones, std::size_t sweeps, std::uint64_t* marks,
                std::uint64_t* offers) {
  if (zones.usual_least() == 0) return take_free_edges(edges, ScatteredMarks{zones.whole(), marks}, offers);
  (sweeps == 1 ? take_by_gathering<1> : take_by_gathering<2>)(edges, zones, marks, offers);
}

HWY_FLATTEN void take_groups(std::span<const Unit> members, std::size_t size, const Adjacency& zones,
                             std::uint64_t* marks, const std::uint64_t* offers, std::uint64_t* taken) {
  const ScatteredMarks scattered{zones, marks};
  for (std::size_t index = 0; size * index < members.size(); ++index) {
    const std::span<const Unit> group = members.subspan(size * index, size);
    Lanes lanes = lanes_at(offers, index);
    for (const Unit unit : group) lanes = without(lanes, lanes_at(marks, unit));
    if (!any(lanes)) continue;
    add_lanes(taken, index, lanes);
    for (const Unit unit : group) scattered.pair(unit, 0, lanes);
  }
}

void find_shared_marks(std::span<const Pair> edges, const std::uint64_t* marks, std::size_t sweeps, std::size_t units,
                       std::uint64_t* words) {
  for (std::size_t index = 0; index < edges.size(); ++index) {
    const Pair edge = edges[index];
    hwy::Prefetch(marks + lane_words * sweeps * std::min<std::size_t>(edge.first + 1000, units - 1));
    set_lanes(words, index, lanes_at(marks, sweeps * edge.first) & lanes_at(marks, sweeps * edge.second));
  }
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void Passes::take(std::span<const Pair> edges) {
  BML_DISPATCH(take_edges)(edges, zones_, random_.size(), marks_.data(), offers_.data());
}

void Passes::holders_by_marks(std::size_t sweep, std::span<const Pair> edges, std::uint64_t* words) const {
  BML_DISPATCH(find_shared_marks)
  (edges, marks_.data() + lane_words * sweep, random_.size(), zones_.whole().size(), words);
}

void GroupPasses::take(std::size_t first, std::size_t count) {
  const std::span<const Unit> members(groups_[first].data(), groups_.size * count);
  BML_DISPATCH(take_groups)(members, groups_.size, zones_, marks_.data(), offers_.data(), &taken_[lane_words * first]);
}

}  // namespace bml
#endif
