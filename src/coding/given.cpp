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

void given_group_codings(const CodingTask& task) {
  const auto& given = task.options.given_groups;
  const auto& unit_of_row = task.space.locations.unit_of_row;
  Groups all{task.options.group_size};
  std::vector<std::size_t> starts{0};
  for (const std::vector<std::size_t>& rows : given) {
    if (rows.size() % all.size != 0 ||
        std::ranges::any_of(rows, [&](std::size_t row) { return row >= unit_of_row.size(); }))
      fail("coding {} is not groups of {} rows from 0 to {}.", starts.size(), all.size, unit_of_row.size() - 1);
    for (const std::size_t row : rows) all.members.push_back(unit_of_row[row]);
    starts.push_back(all.count());
  }
  for (auto group = all.members.begin(); group != all.members.end(); group += all.size)
    std::sort(group, group + all.size);

  const Groups& groups = task.delivery.start(given.size(), std::move(all));
  parallel_for(given.size(), [&](std::size_t coding) {
    BlockedUnits blocked(task.exclusion);
    for (std::size_t group = starts[coding]; group < starts[coding + 1]; ++group) {
      each_inner_pair(groups[group], [&](Pair pair) {
        if (pair.first != pair.second && blocked.is_free(pair)) return;
        fail(
            "coding {}, group {}: it repeats a row, or lies inside the buffer of an earlier group. Remove it, or lower "
            "codings.buffer.",
            coding + 1, group - starts[coding] + 1);
      });
      for (const Unit unit : groups[group]) blocked.block({unit, unit});
    }
    task.delivery.deliver_groups(coding, starts[coding], starts[coding + 1] - starts[coding]);
  });
}

}  // namespace bml
