#include "prepare/whole_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "prepare/dataset_graph.hpp"
#include "prepare/panel_units.hpp"
#include "screen/missing_codes.hpp"
#include "screen/stray_places.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

// Decides which rows of the file are on the map.
class MapRows {
 public:
  MapRows(const AllRows& all, const Dataset& fitted, const FitConfig& config)
      : all_(all), roles_(all.table.rows(), Role::incomplete) {
    const NeighborConfig& neighbors = config.analysis.neighbors;
    const std::optional<PanelColumns>& panel = config.data.panel;
    for (const Row row : all.selection.rejected)
      roles_[row] = neighbors.keeps_filtered.value_or(true) ? Role::rejected : Role::off_map;
    for (const Row row : all.selection.kept) roles_[row] = Role::fitted;
    if (fitted.points) drop_unplaced(fitted.points->geographic);

    // Rows are neighbors only within a group or a period, so those of any other are of no use.
    std::vector<std::uint32_t> groups(roles_.size());
    for (const auto& column : {neighbors.within, panel ? std::optional(panel->time) : std::nullopt}) {
      if (column) refine_groups(groups, codes_of(all.table.labels(*column)));
    }
    const std::vector<bool> is_fitted_group = keys_of(groups, Role::fitted);
    drop_where([&](Row row) { return !is_fitted_group[groups[row]]; });

    std::vector<std::vector<std::uint32_t>> names;
    if (fitted.id_column) names.push_back(codes_of(all.table.labels(*fitted.id_column)));
    for (const auto& column : {neighbors.weights.column, panel ? std::optional(panel->unit) : std::nullopt}) {
      if (column) refine_groups(names.emplace_back(groups), codes_of(all.link_ids.labels(*column)));
    }
    if (fitted.points && !panel) drop_other_periods(places_within(groups));
    for (const std::vector<std::uint32_t>& keys : names) {
      if (!panel) drop_other_periods(keys);
      drop_namesakes(keys);
    }
  }

  // Lists the rows on the map and off it. The former are in the order of their ids, if they have any.
  RowSelection selection(const std::optional<std::string>& id) const {
    RowSelection rows;
    for (Row row = 0; row < roles_.size(); ++row)
      (roles_[row] == Role::off_map ? rows.dropped : rows.kept).push_back(row);
    if (!id) return rows;
    const Column& ids = all_.table.labels(*id);
    std::ranges::sort(rows.kept, {}, [&](Row row) { return ids.is_text() ? ids.codes[row] : ids.numbers[row]; });
    return rows;
  }

  std::size_t rejected() const { return std::ranges::count(roles_, Role::rejected); }
  // Counts the rows that passed the filter, but have no known place or label.
  std::size_t unplaced() const { return unplaced_; }

 private:
  // The rows that pass the filter come first.
  enum class Role : std::uint8_t { fitted, incomplete, rejected, off_map };

  template <class Test>
  void drop_where(Test test) {
    for (Row row = 0; row < roles_.size(); ++row) {
      if (roles_[row] != Role::fitted && test(row)) roles_[row] = Role::off_map;
    }
  }

  template <class Test>
  void drop_as_unplaced(Test test) {
    for (Row row = 0; row < roles_.size(); ++row) unplaced_ += roles_[row] == Role::incomplete && test(row) ? 1 : 0;
    drop_where(test);
  }

  // Numbers a column's values from 0, and drops the rows that have none.
  std::vector<std::uint32_t> codes_of(const Column& labels) {
    drop_as_unplaced([&](Row row) { return labels.is_missing(row); });
    std::vector<std::uint32_t> codes(labels.size());
    refine_groups(codes, labels.is_text() ? labels.codes : ranks_of(labels.numbers));
    return codes;
  }

  static std::vector<std::uint32_t> ranks_of(std::vector<double> values) {
    std::ranges::replace_if(
        values, [](double value) { return std::isnan(value); }, HUGE_VAL);
    std::vector<double> sorted = values;
    std::ranges::sort(sorted);
    std::vector<std::uint32_t> ranks(values.size());
    parallel_each(ranks.size(),
                  [&](Row row) { ranks[row] = std::ranges::lower_bound(sorted, values[row]) - sorted.begin(); });
    return ranks;
  }

  const std::vector<double>& axis(std::size_t index) const {
    return all_.table.values(all_.coordinates.value()[index]).numbers;
  }

  std::vector<std::uint32_t> places_within(std::vector<std::uint32_t> groups) const {
    for (const std::size_t index : {0, 1}) refine_groups(groups, ranks_of(axis(index)));
    return groups;
  }

  void drop_unplaced(bool are_degrees) {
    drop_as_unplaced([&](Row row) {
      return !(std::abs(axis(0)[row]) <= (are_degrees ? 360 : 1e30) &&
               std::abs(axis(1)[row]) <= (are_degrees ? 90 : 1e30));
    });
    const std::vector<Row> rows = selection({}).kept;
    std::vector<bool> is_lost(roles_.size());
    for (const std::size_t place : rows_without_place({picked(axis(0), rows), picked(axis(1), rows), are_degrees}))
      is_lost[rows[place]] = true;
    drop_as_unplaced([&](Row row) { return is_lost[row]; });
  }

  // Marks the keys of the rows that have this role or an earlier one.
  std::vector<bool> keys_of(const std::vector<std::uint32_t>& keys, Role last) const {
    std::vector<bool> is_taken(keys.size());
    for (Row row = 0; row < keys.size(); ++row) is_taken[keys[row]] = is_taken[keys[row]] || roles_[row] <= last;
    return is_taken;
  }

  // A rejected row with the place or the id of one that passed is the same unit at another time, and no neighbor. If
  // most rejected rows are such, the filter picks a period, and the others are of other periods too.
  void drop_other_periods(const std::vector<std::uint32_t>& keys) {
    const std::vector<bool> has_passed = keys_of(keys, Role::incomplete);
    const std::size_t before = rejected();
    drop_where([&](Row row) { return roles_[row] == Role::rejected && has_passed[keys[row]]; });
    if (2 * rejected() < before) drop_where([&](Row row) { return roles_[row] == Role::rejected; });
  }

  // An id that several rows have says nothing of which is the neighbor.
  void drop_namesakes(const std::vector<std::uint32_t>& keys) {
    std::vector<std::uint32_t> counts(keys.size());
    for (Row row = 0; row < keys.size(); ++row) counts[keys[row]] += roles_[row] == Role::off_map ? 0 : 1;
    drop_where([&](Row row) { return counts[keys[row]] > 1; });
  }

  const AllRows& all_;
  std::vector<Role> roles_;
  std::size_t unplaced_ = 0;
};

// The filter may have removed the cells that kept a column from being numbers, or a code for missing such as -999. What
// cannot be read as the fitted rows were is missing.
void blank_unreadable_values(AllRows& all, const Table& fitted) {
  for (Table::Entry& entry : all.table.entries) {
    if (entry.as_label || fitted.values(entry.name).is_text()) continue;
    const std::vector<double>& known = fitted.values(entry.name).numbers;
    std::vector<double> values =
        entry.column.is_text() ? std::vector<double>(all.table.rows(), missing) : entry.column.numbers;
    for (const double code : find_far_codes(values).codes) std::ranges::replace(values, code, missing);
    for (std::size_t row = 0; row < known.size(); ++row) values[all.selection.kept[row]] = known[row];
    entry.column = {std::move(values)};
  }
}

// Gives the map's rows what it takes to link them as the fitted ones were. Whatever there is to say of that was said.
Dataset dataset_of_map(AllRows all, const RowSelection& rows, const Dataset& fitted) {
  Dataset map;
  map.is_of_stored_fit = true;
  map.id_column = fitted.id_column;
  map.numberings = fitted.numberings;
  map.distance_unit = fitted.distance_unit;
  map.rows_read = fitted.rows_read;
  map.positions = positions_of(map.rows_read, rows);
  map.ids = map.id_column ? ids_of(all.table.labels(*map.id_column), rows, true) : map.positions;
  for (const Table::Entry& entry : all.link_ids.entries) map.id_columns[entry.name] = ids_of(entry.column, rows, true);
  map.rings = rings_of_rows(std::move(all.rings), map.rows_read, rows.kept);
  map.table = std::move(all.table);
  map.table.keep(rows.kept);
  if (fitted.points && all.coordinates) {
    map.points = {map.table.values((*all.coordinates)[0]).numbers, map.table.values((*all.coordinates)[1]).numbers,
                  fitted.points->geographic};
  }
  return map;
}

// Adds a row without values for each unit and period that the panel lacks.
void add_absent_cells(PanelUnits& panel, std::size_t periods, Table& table) {
  std::vector<bool> is_present(panel.units.table.rows() * periods);
  for (Row row = 0; row < table.rows(); ++row)
    is_present[panel.unit_of_row[row] * periods + panel.period_of_row[row]] = true;
  for (std::size_t cell = 0; cell < is_present.size(); ++cell) {
    if (is_present[cell]) continue;
    panel.unit_of_row.push_back(cell / periods);
    panel.period_of_row.push_back(cell % periods);
  }
  table.lines.resize(is_present.size());
  for (Table::Entry& entry : table.entries) {
    Column& column = entry.column;
    column.is_text() ? column.codes.resize(table.rows(), Column::missing_code)
                     : column.numbers.resize(table.rows(), missing);
  }
}

void warn_of_lost_neighbors(Dataset& dataset, double share, std::string_view cause, std::string_view advice) {
  if (share <= 0.05) return;
  dataset.warnings.push_back(
      {"lag_with_gaps",
       fmt::format("{:.0f}% of the rows {}, and so are left out of their neighbors' lags. That pulls rho "
                   "and the indirect impacts toward 0. {}.",
                   100 * share, cause, advice)});
}

Graph graph_of_panel(Dataset& map, Dataset& fitted, const FitConfig& config, const PanelColumns& columns,
                     Inputs& inputs) {
  AnalysisConfig analysis = config.analysis;
  analysis.block_column.reset();
  if (analysis.neighbors.within == columns.time) analysis.neighbors.within.reset();
  PanelUnits panel = panel_units(map, columns, analysis);
  panel.units.is_of_stored_fit = true;
  const Graph units = dataset_graph(panel.units, analysis.neighbors, {}, inputs);
  const std::size_t periods = std::ranges::max(panel.period_of_row) + std::size_t{1};
  if (!analysis.neighbors.keeps_filtered.value_or(true)) {
    // The user has said that the rows which are absent do not exist.
  } else if (can_fill_panel(map.table.rows(), units.size(), periods)) {
    add_absent_cells(panel, periods, map.table);
  } else {
    warn_of_lost_neighbors(
        fitted, 1 - static_cast<double>(map.table.rows()) / static_cast<double>(units.size() * periods),
        "of the panel are absent, too many to fill in",
        R"(Use longer periods; or if the units did not exist then, set neighbors.filtered to "drop")");
  }
  return panel_graph(units, panel.unit_of_row, panel.period_of_row);
}

}  // namespace

std::optional<Surroundings> surroundings_of(Dataset& dataset, const FitConfig& config, Inputs& inputs) {
  const std::shared_ptr<AllRows> all = std::move(dataset.all_rows);
  const NeighborConfig& neighbors = config.analysis.neighbors;
  if (!all || neighbors.rule.type == NeighborRule::Type::pairs) return std::nullopt;
  blank_unreadable_values(*all, dataset.table);
  const MapRows choice(*all, dataset, config);
  const RowSelection rows = choice.selection(dataset.id_column);
  const std::size_t fitted = dataset.table.rows();
  warn_of_lost_neighbors(
      dataset, static_cast<double>(choice.unplaced()) / static_cast<double>(rows.kept.size() + choice.unplaced()),
      "have no location or id", "Fill those in if you can");
  if (rows.kept.size() == fitted && !config.data.panel) return std::nullopt;

  std::vector<Row> place_of(dataset.rows_read);
  for (Row place = 0; place < rows.kept.size(); ++place) place_of[rows.kept[place]] = place;
  std::vector<Row> fitted_rows = picked(place_of, all->selection.kept);
  const std::size_t rejected = choice.rejected();
  Dataset map = dataset_of_map(std::move(*all), rows, dataset);
  const Graph graph = config.data.panel ? graph_of_panel(map, dataset, config, *config.data.panel, inputs)
                                        : dataset_graph(map, neighbors, {}, inputs);
  if (graph.size() == fitted) return std::nullopt;
  dataset.notes.push_back(fmt::format(
      "The lags also count {} that the fit leaves out, with any missing value replaced by what the others let one "
      "expect.{}",
      counted(graph.size() - fitted, "row"),
      rejected == 0 || neighbors.keeps_filtered
          ? ""
          : fmt::format(R"( data.filter rejects {} of them; if those are errors, set neighbors.filtered to "drop".)",
                        grouped(rejected))));
  return Surroundings{std::move(map.table), graph, std::move(fitted_rows), neighbors.keeps_filtered.value_or(false)};
}

}  // namespace bml
