// After Arbia and Salvini (arXiv 2401.05905): visit units in random order, and pair each with its nearest if both are
// free.
#include <algorithm>
#include <cmath>

#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

// Each unit's nearest neighbors in the graph: one, or several that tie.
Adjacency nearest_in_graph(const Space& space) {
  return {space.size(), [&](Unit unit, std::vector<Unit>& list) {
            double least = HUGE_VAL;
            for (const Unit other : space.neighbors[unit])
              least = std::min(least, space.locations.distance(unit, other));
            for (const Unit other : space.neighbors[unit]) {
              if (space.locations.distance(unit, other) <= least * (1 + 1e-9)) list.push_back(other);
            }
          }};
}

}  // namespace

void nearest_codings(const CodingTask& task) {
  if (!task.space.locations.has_coordinates())
    fail("codings.scheme \"nearest\" needs coordinates. Give data.coordinates.");
  const Adjacency nearest = nearest_in_graph(task.space);
  task.delivery.start(task.options.count);
  parallel_queue(task.options.count, single_coding_workers(task.space.size()), [&](std::size_t coding) {
    RandomStream random(task.key.with("nearest").with(coding));
    // Ties are drawn, since a fixed rule would turn every pair on a lattice the same way.
    std::vector<Pair> offers;
    offers.reserve(nearest.size());
    for (Unit unit = 0; unit < nearest.size(); ++unit) {
      const auto tied = nearest[unit];
      if (!tied.empty()) offers.push_back(ordered_pair(unit, tied[random.below(tied.size())]));
    }
    random.shuffle(std::span(offers));
    BlockedUnits blocked(task.exclusion);
    std::vector<Pair> pairs;
    for (const Pair offer : offers) {
      if (!blocked.is_free(offer)) continue;
      blocked.block(offer);
      pairs.push_back(offer);
    }
    std::sort(pairs.begin(), pairs.end());
    task.delivery.deliver(coding, std::move(pairs));
  });
}

}  // namespace bml
