#include "coding/exclusion.hpp"

#include <cmath>
#include <unordered_set>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"
#include "neighbors/point_search.hpp"

namespace bml {
namespace {

// Appends the units within so many steps to an empty list.
void add_within_steps(const Adjacency& neighbors, Unit start, std::size_t steps, std::vector<Unit>& list) {
  if (steps == 0) return;
  list.assign(neighbors[start].begin(), neighbors[start].end());
  if (steps == 1) return;
  std::unordered_set<Unit> seen(list.begin(), list.end());
  seen.insert(start);
  for (std::size_t step = 1, next = 0; step < steps && next < list.size(); ++step) {
    for (const std::size_t ring_end = list.size(); next < ring_end; ++next) {
      for (const Unit unit : neighbors[list[next]]) {
        if (seen.insert(unit).second) list.push_back(unit);
      }
    }
  }
}

}  // namespace

Exclusion::Exclusion(const Space& space, const Buffer& buffer) : space_(space) {
  if (buffer.steps == 1 && !buffer.distance) return;
  if (buffer.distance && !space.locations.has_coordinates()) {
    fail("codings.buffer.distance needs coordinates. Give data.coordinates, or a buffer in graph steps.");
  }
  const auto search = buffer.distance ? make_point_search(space.locations) : nullptr;
  const auto lister = [&](Unit unit, std::vector<Unit>& list) {
    add_within_steps(space.neighbors, unit, buffer.steps, list);
    if (search) search->within(unit, *buffer.distance, list);
  };
  const double links = estimate_entries(space.size(), lister) / 2;
  constexpr double bytes_per_link = 16;
  if (links > static_cast<double>(limits::buffer_links(space.size()))) {
    fail(
        "codings.buffer puts about {} couples of rows too close together, which need {} of memory. The limit for {} is "
        "{}. Lower the buffer.",
        grouped(std::llround(links)), byte_size(links * bytes_per_link), counted(space.size(), "row"),
        grouped(limits::buffer_links(space.size())));
  }
  require_memory(links * bytes_per_link, "codings.buffer", "Lower it.");
  own_.emplace(space.size(), lister);
}

double Exclusion::mean_conflicts() const {
  const std::size_t edges = space_.neighbors.pair_count();
  const std::size_t samples = std::min<std::size_t>(edges, 128);
  std::vector<Pair> room;
  std::vector<bool> in_zone(space_.size());
  std::vector<Unit> zone;
  double conflicts = 0;
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const Pair edge = space_.neighbors.pairs((2 * sample + 1) * edges / (2 * samples), 1, room)[0];
    zone = {edge.first, edge.second};
    for (const Unit end : {edge.first, edge.second}) zone.insert(zone.end(), zones()[end].begin(), zones()[end].end());
    // An edge with both ends in the zone counts at the first of them.
    for (const Unit unit : zone) {
      if (in_zone[unit]) continue;
      in_zone[unit] = true;
      for (const Unit neighbor : space_.neighbors[unit]) conflicts += in_zone[neighbor] ? 0 : 1;
    }
    for (const Unit unit : zone) in_zone[unit] = false;
  }
  return conflicts / static_cast<double>(samples);
}

std::optional<std::size_t> BlockedUnits::first_conflict(std::span<const Pair> pairs) {
  std::size_t index = 0;
  for (; index < pairs.size() && is_free(pairs[index]); ++index) block(pairs[index]);
  clear(pairs.first(index));
  return index < pairs.size() ? std::optional(index) : std::nullopt;
}

}  // namespace bml
