#pragma once

#include <optional>
#include <vector>

#include "space/space.hpp"

namespace bml {

// Which rows each unit has. A row's place in the Space of the rows is its slot; slots go by unit, and then by period.
// With one period, this is a cross-section from which some rows have left.
struct Panel {
  std::size_t rows_of(Unit unit) const { return starts[unit + 1] - starts[unit]; }
  std::optional<Unit> slot(Unit unit, std::uint32_t period) const;

  // Calls visit(slot, slot) for each period in which both units are present.
  template <class Visit>
  void each_shared_period(Pair pair, Visit visit) const {
    for (Unit a = starts[pair.first], b = starts[pair.second];
         a < starts[pair.first + 1] && b < starts[pair.second + 1];) {
      const std::uint32_t first = period_of_slot[a];
      const std::uint32_t second = period_of_slot[b];
      if (first == second) visit(a, b);
      a += first <= second ? 1 : 0;
      b += second <= first ? 1 : 0;
    }
  }

  Graph units;
  std::size_t periods = 0;
  // Holds each unit's first slot, followed by the total number of slots.
  std::vector<Unit> starts{};
  std::vector<Unit> unit_of_slot{};
  std::vector<std::uint32_t> period_of_slot{};
};

// Tells whether two labelings form the same groups. `of_slot` is a panel's unit_of_slot or period_of_slot.
bool are_same_groups(const Locations& rows, const std::vector<std::uint32_t>& group_of_row,
                     const std::vector<std::uint32_t>& of_slot);

// Drops these rows, which are in rising order. The units keep their graph.
Graph without_rows(const Graph& graph, const std::vector<std::size_t>& rows);

// Lists the rows that have no neighbor, and so no spatial lag, in the graph of the map. `fitted_rows` says which row of
// the map each one is, unless they are all of it.
std::vector<std::size_t> rows_without_lag(const Graph& map, std::span<const std::uint32_t> fitted_rows = {});

// Whether the rows that a panel lacks can be filled in for its lags. Where most are absent they never existed, as with
// repeat sales, and the units that are present are each other's only neighbors.
inline bool can_fill_panel(std::size_t rows, std::size_t units, std::size_t periods) {
  return 2 * rows >= units * periods;
}

}  // namespace bml
