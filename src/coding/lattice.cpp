// Dominoes that repeat every 3 cells along their axis and every 2 across it.
#include <algorithm>
#include <array>
#include <cstdlib>

#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "neighbors/grid.hpp"

namespace bml {
namespace {

// The paper's four come first: rows 1 and 2 with columns 1 and 2.
std::size_t shift_number(std::int64_t along, std::int64_t across) {
  return along % 3 < 2 ? 2 * (across % 2) + along % 3 : 4 + across % 2;
}

}  // namespace

void lattice_codings(const CodingTask& task) {
  constexpr std::size_t shifts = 6;
  const std::vector<GridCell> cells = grid_cells(task.space.locations, "codings.scheme \"lattice\"");
  std::array<std::vector<Pair>, 2 * shifts> codings;
  bool any_domino = false;
  for (const Pair edge : task.space.neighbors.pairs()) {
    const GridCell a = cells[edge.first];
    const GridCell b = cells[edge.second];
    if (std::abs(a.column - b.column) + std::abs(a.row - b.row) != 1) continue;
    const std::size_t coding = a.row == b.row ? shift_number(std::min(a.column, b.column), a.row)
                                              : shifts + shift_number(std::min(a.row, b.row), a.column);
    codings[coding].push_back(edge);
    any_domino = true;
  }
  const std::size_t count = planned_count(task.options);
  BlockedUnits blocked(task.exclusion);
  const auto breaks_buffer = [&](const std::vector<Pair>& pairs) { return blocked.first_conflict(pairs).has_value(); };
  if (!any_domino || std::any_of(codings.begin(), codings.begin() + count, breaks_buffer)) {
    fail(
        "codings.scheme \"lattice\" lays dominoes one cell apart, which does not fit these neighbors and this buffer. "
        "Use a grid with neighbors.type \"rook\" or \"queen\" and codings.buffer 1, or the scheme \"random\".");
  }
  task.delivery.start(count);
  parallel_for(count, [&](std::size_t coding) { task.delivery.deliver(coding, std::move(codings[coding])); });
}

}  // namespace bml
