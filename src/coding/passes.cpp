#include "coding/passes.hpp"

#include <algorithm>
#include <limits>

#include "core/limits.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/vector_code.hpp"

namespace bml {
namespace {

// Two ways to know the codings in which a unit is ruled out. Both give the same codings.

// For narrow zones, where some coding takes nearly every edge: mark the paired unit, and read the zone's marks.
struct GatheredMarks {
  Lanes blocked(Unit unit) const {
    Lanes lanes = lanes_at(marks, unit);
#pragma GCC unroll 11
    for (const std::uint32_t word : rows[unit]) lanes |= lanes_at(marks + word, 0);
    if (rows[unit].back() != lane_words * unit) {
      for (const Unit other : zones[unit].subspan(rows[unit].size())) lanes |= lanes_at(marks, other);
    }
    return lanes;
  }
  void pair(Unit unit, const Lanes& lanes) const { lanes_at(marks, unit) |= lanes; }
  void prefetch(Unit unit) const {
    __builtin_prefetch(&rows[unit]);
    __builtin_prefetch(&lanes_at(marks, unit));
  }

  const Adjacency& zones;
  const SweepZones::Row* rows;
  std::uint64_t* marks;
};

// For wide zones, where few edges are taken: mark the whole zone, and read the unit's own mark.
struct ScatteredMarks {
  Lanes blocked(Unit unit) const { return lanes_at(marks, unit); }
  void pair(Unit unit, const Lanes lanes) const {
    if (!any(lanes)) return;
    for (const Unit other : zones[unit]) lanes_at(marks, other) |= lanes;
    lanes_at(marks, unit) |= lanes;
  }
  void prefetch(Unit unit) const { __builtin_prefetch(&lanes_at(marks, unit)); }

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
      const Lanes was_free = ~marks.blocked(first);
      Lanes is_free = was_free;
      for (; edge != end && edge->first == first; ++edge, offers += lane_words) {
        const Unit second = edge->second;
        const Lanes lanes = lanes_at(offers, 0) & is_free & ~marks.blocked(second);
        lanes_at(offers, 0) = lanes;
        is_free ^= lanes;
        marks.pair(second, lanes);
      }
      marks.pair(first, was_free ^ is_free);
    }
  });
}

}  // namespace

SweepZones::SweepZones(const Adjacency& zones, const Buffer& buffer) : zones_(zones) {
  static_assert(lane_words * limits::rows <= std::numeric_limits<std::uint32_t>::max());
  // A zone is read once for each edge of its unit, so a few hubs count for much.
  constexpr double widest_mean = 28;
  double squares = 0;
  for (Unit unit = 0; unit < zones.size(); ++unit)
    squares += static_cast<double>(zones[unit].size() * zones[unit].size());
  if (squares > widest_mean * static_cast<double>(zones.entries())) return;
  marks_tell_pairs_ = buffer.steps > 0;
  resize_mapped(rows_, zones.size());
  parallel_each(zones.size(), [&](Unit unit) {
    Row& row = rows_[unit];
    const std::span<const Unit> zone = zones[unit];
    for (std::size_t index = 0; index < row.size(); ++index)
      row[index] = lane_words * (index < zone.size() ? zone[index] : unit);
  });
}

Passes::Passes(const SweepZones& zones, std::span<const Pair> edges, const StreamKey& key)
    : zones_(zones), edges_(edges), random_(RandomLanes::seeded(key)), offers_(lane_words * stretch) {
  resize_mapped(marks_, lane_words * zones.whole().size());
  if (!zones.marks_tell_pairs()) resize_mapped(taken_, lane_words * edges.size());
}

void Passes::offer(std::size_t first, unsigned halvings) {
  const std::span<const Pair> edges = edges_.subspan(first, std::min(stretch, edges_.size() - first));
  std::uint64_t* const offers = offers_.data();
  run_vectorized([=, &state = random_] {
    RandomLanes random(state);
    random.offers(offers, edges.size(), halvings);
    random.save(state);
  });
  if (zones_.rows().empty()) {
    take_free_edges(edges, ScatteredMarks{zones_.whole(), marks_.data()}, offers);
  } else {
    take_free_edges(edges, GatheredMarks{zones_.whole(), zones_.rows().data(), marks_.data()}, offers);
  }
  if (zones_.marks_tell_pairs()) return;
  run_vectorized([=, taken = &taken_[lane_words * first]] {
    for (std::size_t index = 0; index < edges.size(); ++index) lanes_at(taken, index) |= lanes_at(offers, index);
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
      for (const Unit unit : group) lanes &= ~marks.blocked(unit);
      if (!any(lanes)) continue;
      lanes_at(taken, index) |= lanes;
      for (const Unit unit : group) marks.pair(unit, lanes);
    }
  });
}

}  // namespace bml
