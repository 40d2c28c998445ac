#include "sample/pair_absorber.hpp"

#include <numeric>

#include "absorb/effect_equations.hpp"
#include "core/lazy.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

// The units of each group, end to end.
struct GroupMembers {
  explicit GroupMembers(const EffectGroups& groups)
      : starts(groups.count() + 1), units(groups.units() * groups.effects()) {
    for (Unit unit = 0; unit < groups.units(); ++unit) {
      for (const std::uint32_t group : groups.of(unit)) ++starts[group + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::size_t> next = starts;
    for (Unit unit = 0; unit < groups.units(); ++unit) {
      for (const std::uint32_t group : groups.of(unit)) units[next[group]++] = unit;
    }
  }

  std::span<const Unit> operator[](std::size_t group) const {
    return {units.data() + starts[group], starts[group + 1] - starts[group]};
  }
  // The groups whose lists start within a chunk of all the lists. Such sets take about equal work.
  std::pair<std::size_t, std::size_t> groups_in(Chunk chunk) const {
    return {std::ranges::lower_bound(starts, chunk.begin) - starts.begin(),
            std::ranges::lower_bound(starts, chunk.end) - starts.begin()};
  }

  std::vector<std::size_t> starts;
  std::vector<Unit> units;
};

// Returns D' Omega z and z' Omega z for one column z.
std::pair<std::vector<double>, double> weighted_sums(const EffectGroups& groups, const Adjacency& edges,
                                                     const UnitRows& rows, std::size_t column, double tuning) {
  std::vector<double> sums(groups.count());
  double squares = 0;
  for (Unit unit = 0; unit < rows.size(); ++unit) {
    const double own = rows[unit][column];
    double weighted = 0;
    for (const Unit other : edges[unit]) weighted += own - tuning * rows[other][column];
    squares += own * weighted;
    for (std::size_t effect = 0; effect < groups.effects(); ++effect)
      sums[groups.of(unit)[effect]] += groups.scale(unit, effect) * weighted;
  }
  return {std::move(sums), squares};
}

}  // namespace

PairAbsorber::PairAbsorber(const EffectGroups& groups, const Adjacency& edges) : groups_(groups), edges_(edges) {
  const GroupMembers members(groups);
  std::vector<std::size_t> lengths(groups.count());
  const auto rows_in = [&](Chunk chunk) {
    std::vector<Entry> entries;
    // For each column, 1 more than the place of its latest entry.
    std::vector<std::size_t> ends(groups.count());
    for (auto [row, last] = members.groups_in(chunk); row < last; ++row) {
      const std::size_t start = entries.size();
      const auto entry_at = [&](std::uint32_t column) -> Entry& {
        if (ends[column] <= start) {
          entries.push_back({column, 0, 0});
          ends[column] = entries.size();
        }
        return entries[ends[column] - 1];
      };
      for (const Unit unit : members[row]) {
        const double scale = groups.scale(unit, std::ranges::find(groups.of(unit), row) - groups.of(unit).begin());
        for (std::size_t effect = 0; effect < groups.effects(); ++effect)
          entry_at(groups.of(unit)[effect]).of_degrees +=
              scale * groups.scale(unit, effect) * static_cast<double>(edges[unit].size());
        for (const Unit other : edges[unit]) {
          for (std::size_t effect = 0; effect < groups.effects(); ++effect)
            entry_at(groups.of(other)[effect]).of_links += scale * groups.scale(other, effect);
        }
      }
      lengths[row] = entries.size() - start;
    }
    return entries;
  };
  const std::vector<std::vector<Entry>> parts = parallel_parts(members.units.size(), rows_in);
  std::partial_sum(lengths.begin(), lengths.end(), std::back_inserter(starts_));
  entries_.reserve(starts_.back());
  for (const std::vector<Entry>& part : parts) entries_.insert(entries_.end(), part.begin(), part.end());
}

void PairAbsorber::sweep(UnitRows& rows, double tuning) const {
  const std::size_t count = groups_.count();
  const auto each_entry = [&](std::uint32_t row, auto visit) {
    for (const Entry& entry : std::span(entries_).subspan(starts_[row], starts_[row + 1] - starts_[row]))
      visit(entry.column, entry.of_degrees - tuning * entry.of_links);
  };
  std::vector<double> diagonal(count);
  parallel_each(count, [&](std::uint32_t row) {
    each_entry(row, [&](std::uint32_t column, double value) { diagonal[row] += column == row ? value : 0; });
  });
  const auto times = [&](const std::vector<double>& effects) {
    std::vector<double> image(count);
    parallel_each(count, [&](std::uint32_t row) {
      double sum = 0;
      each_entry(row, [&](std::uint32_t column, double value) { sum += value * effects[column]; });
      image[row] = sum;
    });
    return image;
  };
  const auto eliminate = [&] {
    ChainElimination::Links links(count);
    for (std::uint32_t row = 0; row < count; ++row) {
      each_entry(row, [&](std::uint32_t column, double value) { links[row][column] = value; });
      links[row].erase(row);
    }
    return ChainElimination(diagonal, std::move(links));
  };
  const Lazy<ChainElimination> elimination;
  // Near c = 1 the map itself takes some hundred rounds, and gains little from the elimination.
  const EffectEquations equations{
      .diagonal = diagonal,
      .times = times,
      .rounds_by_diagonal = 1000,
      .elimination = [&]() -> const ChainElimination& { return elimination.get(eliminate); }};

  std::vector<std::vector<double>> effects(rows.stored());
  parallel_for(effects.size(), [&](std::size_t column) {
    auto [sums, squares] = weighted_sums(groups_, edges_, rows, column, tuning);
    // The tolerance is on a sum of squares, because the slopes' error is of that order, and not of its square root.
    effects[column] = equations.solve(std::move(sums), 1e-17 * squares, "the pairs");
  });
  parallel_each(rows.size(), [&](Unit unit) {
    for (std::size_t column = 0; column < effects.size(); ++column) {
      for (std::size_t effect = 0; effect < groups_.effects(); ++effect)
        rows[unit][column] -= groups_.scale(unit, effect) * effects[column][groups_.of(unit)[effect]];
    }
  });
}

void PairAbsorber::sweep(std::vector<double>& by_row, const Locations& locations, double tuning) const {
  UnitRows rows(by_row.size(), 1);
  parallel_each(rows.size(),
                [&](Unit unit) { *rows[unit] = groups_.scale(unit, 0) * by_row[locations.row_of_unit[unit]]; });
  sweep(rows, tuning);
  parallel_each(rows.size(),
                [&](Unit unit) { by_row[locations.row_of_unit[unit]] = *rows[unit] / groups_.scale(unit, 0); });
}

}  // namespace bml
