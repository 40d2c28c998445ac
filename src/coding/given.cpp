// The user's own codings.
#include <algorithm>

#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"

namespace bml {

void given_codings(const CodingTask& task) {
  const auto& given = task.options.given;
  const auto& unit_of_row = task.space.locations.unit_of_row;
  task.delivery.start(given.size());
  parallel_for(given.size(), [&](std::size_t coding) {
    std::vector<Pair> pairs;
    for (const Link link : given[coding]) {
      if (std::max(link.first, link.second) >= unit_of_row.size() || link.first == link.second) {
        fail("coding {}, pair {}: ({}, {}) are not two different rows from 0 to {}.", coding + 1, pairs.size() + 1,
             link.first, link.second, unit_of_row.size() - 1);
      }
      pairs.push_back(ordered_pair(unit_of_row[link.first], unit_of_row[link.second]));
    }
    if (const auto conflict = BlockedUnits(task.exclusion).first_conflict(pairs)) {
      fail(
          "coding {}, pair {}: it shares a row with an earlier pair, or lies inside its buffer. Remove it, or lower "
          "codings.buffer.",
          coding + 1, *conflict + 1);
    }
    std::sort(pairs.begin(), pairs.end());
    task.delivery.deliver(coding, std::move(pairs));
  });
}

}  // namespace bml
