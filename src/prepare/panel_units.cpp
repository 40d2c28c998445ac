#include "prepare/panel_units.hpp"

#include <algorithm>
#include <map>

#include "core/fail.hpp"
#include "core/parallel_sort.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

constexpr Row no_row_yet = ~Row{0};

void require_one_row_a_cell(const Table& table, const PanelColumns& panel, const PanelUnits& found) {
  std::vector<std::pair<std::uint64_t, Row>> cells(table.rows());
  parallel_each(cells.size(), [&](Row row) {
    cells[row] = {std::uint64_t{found.unit_of_row[row]} << 32U | found.period_of_row[row], row};
  });
  if (!std::is_sorted(cells.begin(), cells.end())) parallel_sort(cells.begin(), cells.end());
  const auto repeat =
      std::adjacent_find(cells.begin(), cells.end(), [](const auto& a, const auto& b) { return a.first == b.first; });
  if (repeat == cells.end()) return;
  const Row row = repeat[1].second;
  fail(
      "{}: the unit {} already has a row for the period {}, on {} {}. Keep one, or name a finer unit or time under "
      "data.panel.",
      table.where(row), in_quotes(table.labels(panel.unit).text(row)), in_quotes(table.labels(panel.time).text(row)),
      table.line_word, table.lines[repeat->second]);
}

// A weights file without ids counts the units in the order in which the data file first has them, dropped ones too.
void number_units(const Dataset& rows, const RowIds& labels, const PanelUnits& found, std::span<const Row> first_rows,
                  Dataset& units) {
  std::vector<double> earliest(first_rows.size(), static_cast<double>(rows.rows_read + 1));
  for (Row row = 0; row < found.unit_of_row.size(); ++row)
    earliest[found.unit_of_row[row]] = std::min(earliest[found.unit_of_row[row]], rows.positions.kept.numbers[row]);
  std::map<std::string, std::size_t> unit_named;
  for (std::size_t unit = 0; labels.dropped.size() > 0 && unit < first_rows.size(); ++unit)
    unit_named[labels.kept.text(first_rows[unit])] = unit;
  for (Row row = 0; row < labels.dropped.size(); ++row) {
    if (labels.dropped.is_missing(row)) continue;
    const auto [entry, is_new] = unit_named.try_emplace(labels.dropped.text(row), earliest.size());
    if (is_new) earliest.push_back(rows.positions.dropped.numbers[row]);
    earliest[entry->second] = std::min(earliest[entry->second], rows.positions.dropped.numbers[row]);
  }
  std::vector<double> sorted = earliest;
  std::sort(sorted.begin(), sorted.end());
  for (double& position : earliest)
    position = static_cast<double>(std::upper_bound(sorted.begin(), sorted.end(), position) - sorted.begin());
  const auto kept_end = earliest.begin() + std::ssize(first_rows);
  units.positions = {{{earliest.begin(), kept_end}}, {{kept_end, earliest.end()}}};
  units.rows_read = earliest.size();
}

}  // namespace

void add_panel_needs(DataNeeds& needs, const PanelColumns& panel) {
  needs.labels.insert(needs.labels.end(), {panel.unit, panel.time});
  needs.link_ids.push_back(panel.unit);
  // In a panel, a weights file's ids name units, so they cannot serve as row ids.
  needs.fallback_id.reset();
  needs.seeks_numberings = false;
}

PanelUnits panel_units(const Dataset& rows, const PanelColumns& panel, const AnalysisConfig& config) {
  const Table& table = rows.table;
  PanelUnits found;
  in_parallel({[&] { found.unit_of_row = label_codes(table, panel.unit); },
               [&] { found.period_of_row = label_codes(table, panel.time); }});
  require_one_row_a_cell(table, panel, found);
  std::vector<Row> first_rows(*std::max_element(found.unit_of_row.begin(), found.unit_of_row.end()) + 1, no_row_yet);
  for (Row row = 0; row < table.rows(); ++row)
    first_rows[found.unit_of_row[row]] = std::min(first_rows[found.unit_of_row[row]], row);
  if (first_rows.size() < 2)
    fail("data.panel.unit is {}, which has one value. A panel needs several units.", in_quotes(panel.unit));

  const auto require_constant = [&](const auto& values, const std::string& what, std::string_view advice) {
    for (Row row = 0; row < table.rows(); ++row) {
      const Row first = first_rows[found.unit_of_row[row]];
      if (values[row] != values[first]) {
        fail("{}: the unit {} has another {} than on {} {}. {}", table.where(row),
             in_quotes(table.labels(panel.unit).text(row)), what, table.line_word, table.lines[first], advice);
      }
    }
  };
  Dataset& units = found.units;
  units.table = {table.source, table.line_word, picked(table.lines, first_rows)};
  for (const auto& column : {config.block_column, config.neighbors.within}) {
    if (!column) continue;
    require_constant(label_codes(table, *column), in_quotes(*column),
                     "In a panel, blocks and groups of neighbors hold whole units; give a column that does.");
    units.table.entries.push_back({*column, true, table.labels(*column).select(first_rows)});
  }
  if (rows.points) {
    for (const auto* axis : {&rows.points->east, &rows.points->north})
      require_constant(*axis, "location", "Give each unit one location.");
    units.points = {picked(rows.points->east, first_rows), picked(rows.points->north, first_rows),
                    rows.points->geographic};
  }
  for (const Ring& ring : rows.rings) {
    if (const std::uint32_t unit = found.unit_of_row[ring.row]; first_rows[unit] == ring.row)
      units.rings.push_back({unit, ring.vertices});
  }
  for (const auto& [name, ids] : rows.id_columns) {
    if (name != rows.id_column || name == panel.unit)
      units.id_columns[name] = {ids.kept.select(first_rows), ids.dropped, true};
  }
  units.id_column = panel.unit;
  units.ids = units.id_columns.at(panel.unit);
  units.is_of_stored_fit = rows.is_of_stored_fit;
  units.roles = rows.roles;
  units.distance_unit = rows.distance_unit;
  if (rows.positions.kept.size() > 0) number_units(rows, rows.id_columns.at(panel.unit), found, first_rows, units);
  return found;
}

}  // namespace bml
