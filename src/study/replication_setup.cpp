#include "study/replication_setup.hpp"

#include <algorithm>
#include <numeric>

#include "analysis/option_checks.hpp"
#include "family/family.hpp"
#include "frame/model_frame.hpp"
#include "method/methods.hpp"
#include "pairs/aliasing.hpp"
#include "sample/stacked_frame.hpp"
#include "simulate/layout.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

bool is_test_of_psi(StudyTest test) {
  return test == StudyTest::psi_wald || test == StudyTest::psi_lr || test == StudyTest::psi_score;
}

}  // namespace

bool ReplicationSetup::owns_layout() const { return scenario_.redraw.layout && is_random(scenario_.design.layout); }

const Population& ReplicationSetup::population() const {
  const ReplicationSetup& from = owner(owns_layout());
  return *from.population_.get([&] { return std::make_unique<Population>(scenario_.design, from.key()); });
}

// New locations need new values there, but the same innovations make them unless the predictors are redrawn too.
const Columns& ReplicationSetup::predictors() const {
  return owner(owns_predictors()).predictors_.get([&] {
    return population().predictors(owner(scenario_.redraw.predictors).key());
  });
}

const Graph& ReplicationSetup::graph() const {
  const LayoutNeighbors& own = scenario_.neighbors;
  const LayoutNeighbors& true_graph = scenario_.design.neighbors;
  if (!own.given && own.rule == true_graph.rule && own.min_distance == true_graph.min_distance)
    return population().graph();
  return owner(owns_layout()).graph_.get([&] { return layout_graph(population().points(), own); });
}

Graph ReplicationSetup::graph_of(const std::vector<Row>& cells) const {
  if (!scenario_.design.is_panel() && cells.size() == graph().size()) return graph();
  std::vector<std::uint32_t> units;
  std::vector<std::uint32_t> periods;
  for (const Row cell : cells) {
    units.push_back(cell / scenario_.design.panel.periods);
    periods.push_back(cell % scenario_.design.panel.periods);
  }
  return panel_graph(graph(), units, periods);
}

// Hides the values that the design leaves unobserved, and adds its labels. The response may be empty.
SimulatedData ReplicationSetup::observed(Columns predictors, std::vector<double> response) const {
  const Design& design = scenario_.design;
  const std::vector<Row>& present = population().present_cells();
  const std::size_t cells = graph().size() * design.panel.periods;
  response.resize(cells);
  std::vector<double> kept;
  std::vector<double> regions;
  auto next = present.begin();
  for (Row cell = 0; cell < cells && (present.size() < cells || design.gaps.any() || design.regions.count > 0);
       ++cell) {
    const bool is_absent = next == present.end() || *next != cell;
    next += is_absent ? 0 : 1;
    const Population::Gap gap = population().gap(cell);
    if (is_absent || gap == Population::Gap::response) response[cell] = missing;
    for (std::size_t position = 0; position < predictors.size(); ++position) {
      if (is_absent || (position == 0 && gap == Population::Gap::predictor)) predictors[position][cell] = missing;
    }
    if (design.gaps.filtered > 0) kept.push_back(gap == Population::Gap::filtered ? 0 : 1);
    if (design.regions.count > 0) regions.push_back(population().regions()[cell / design.panel.periods] + 1);
  }
  SimulatedData data{population().points(), std::move(predictors), std::move(response), design.panel.periods, present};
  if (!kept.empty()) data.labels.emplace_back("kept", std::move(kept));
  if (!regions.empty()) data.labels.emplace_back("region", std::move(regions));
  return data;
}

SimulatedData ReplicationSetup::data_with(const std::vector<double>& errors, const StreamKey& key) const {
  return observed(population().observed_predictors(predictors(), errors),
                  population().response(predictors(), errors, key));
}

// Lists the cells over which lags are taken, by the rules of a fit.
std::vector<Row> ReplicationSetup::cells_of_map() const {
  std::vector<Row> cells = population().present_cells();
  const std::size_t periods = scenario_.design.panel.periods;
  if (!scenario_.neighbors.keeps_filtered) {
    std::erase_if(cells, [&](Row cell) { return population().gap(cell) == Population::Gap::filtered; });
  } else if (can_fill_panel(cells.size(), graph().size(), periods)) {
    cells.resize(graph().size() * periods);
    std::iota(cells.begin(), cells.end(), 0);
  }
  return cells;
}

const ReplicationSetup::Rows& ReplicationSetup::rows() const {
  return owner(owns_layout()).rows_.get([&]() -> Rows {
    std::vector<Row> cells = population().present_cells();
    std::erase_if(cells, [&](Row cell) { return population().gap(cell) != Population::Gap::none; });
    if (fitted_rows() != nullptr || (!scenario_.options.spatial_lag && !has_lag_terms(scenario_.formula)))
      return {graph_of(cells), cells};
    const std::vector<Row> map_cells = cells_of_map();
    const bool has_gaps = map_cells.size() > cells.size();
    Surroundings map{.graph = graph_of(map_cells), .are_vouched_for = true};
    for (const Row cell : cells)
      map.fitted_rows.push_back(std::ranges::lower_bound(map_cells, cell) - map_cells.begin());
    if (scenario_.options.spatial_lag) {
      map.leave_out(rows_without_lag(map.graph, map.fitted_rows));
      cells = picked(map_cells, map.fitted_rows);
    }
    return has_gaps ? Rows{graph_of(cells), cells, map_cells, std::move(map)} : Rows{graph_of(cells), cells};
  });
}

Table ReplicationSetup::table_of(const std::vector<Row>& cells, const SimulatedData& data) const {
  const std::size_t periods = data.periods;
  Table table{.source = "the simulated data",
              .line_word = "row",
              .lines = std::vector<std::uint32_t>(cells.size()),
              .is_simulated = true};
  std::iota(table.lines.begin(), table.lines.end(), 1);
  std::vector<Row> units;
  units.reserve(cells.size());
  for (const Row cell : cells) units.push_back(cell / periods);
  const auto add = [&](const std::string& name, std::vector<double> values) {
    if (scenario_.design.has_label(name)) table.entries.push_back({name, true, {values}});
    table.entries.push_back({name, false, {std::move(values)}});
  };
  add("y", picked(data.response, cells));
  add("east", picked(data.points.east, units));
  add("north", picked(data.points.north, units));
  for (std::size_t position = 0; position < data.predictors.size(); ++position)
    add(predictor_name(position), picked(data.predictors[position], cells));
  for (const auto& [name, values] : data.labels) add(name, picked(values, cells));
  if (scenario_.design.is_panel()) {
    std::vector<double> unit;
    std::vector<double> time;
    for (std::size_t row = 0; row < cells.size(); ++row) {
      unit.push_back(units[row] + 1);
      time.push_back(static_cast<double>(cells[row] % periods + 1));
    }
    add("unit", std::move(unit));
    add("time", std::move(time));
  }
  if (const auto& given = scenario_.design.layout.given) {
    for (const Table::Entry& entry : given->table.entries)
      table.entries.push_back({entry.name, entry.as_label, entry.column.select(units)});
  }
  add_computed_labels(scenario_.formula, {table, formula_key}, table);
  return table;
}

const FittedRows* ReplicationSetup::fitted_rows() const {
  return scenario_.design.layout.is_fit ? scenario_.design.layout.given->fit.get() : nullptr;
}

const std::shared_ptr<const BorderPairs>& ReplicationSetup::border_pairs() const {
  return owner(owns_layout()).border_pairs_.get([&]() -> std::shared_ptr<const BorderPairs> {
    const std::optional<std::string>& column = scenario_.formula.border;
    if (!column) return nullptr;
    return std::make_shared<BorderPairs>(
        rows().graph, fitted_rows() != nullptr ? fitted_rows()->frame.regions
                                               : label_codes(table_of(rows().cells, observed({}, {})), *column));
  });
}

Frame ReplicationSetup::frame_of(const Columns& predictors, const std::vector<double>& response) const {
  Frame frame = frame_on_map(predictors, response);
  if (!border_pairs()) return frame;
  if (fitted_rows() == nullptr) drop_aliased_across_borders(frame, *border_pairs());
  return stacked_frame(frame, *border_pairs());
}

Frame ReplicationSetup::frame_on_map(const Columns& predictors, const std::vector<double>& response) const {
  if (fitted_rows() != nullptr) {
    Frame frame = fitted_rows()->frame;
    frame.response_before_sweep.clear();
    frame.response = response;
    if (!response.empty()) absorber().sweep(frame.response, "the response");
    return frame;
  }
  const SimulatedData data = observed(predictors, response);
  const Table table = table_of(rows().cells, data);
  std::optional<Surroundings> map = rows().map;
  if (map) map->table = table_of(rows().map_cells, data);
  Frame frame = build_frame(scenario_.formula, table, rows().graph, reserved_names(scenario_.options),
                            spec_of(scenario_.options.family).response_rule(), {},
                            {scenario_.options.spatial_lag, map ? &*map : nullptr})
                    .frame;
  if (response.empty()) frame.response = std::vector<double>();
  if (frame.weights.empty()) {
    absorber().sweep(frame, scenario_.options.spatial_lag);
  } else {
    Absorber(scenario_.formula, table, frame.weights).sweep(frame, scenario_.options.spatial_lag);
  }
  drop_aliased_predictors(frame);
  return frame;
}

const Frame& ReplicationSetup::frame() const {
  return owner(owns_predictors()).frame_.get([&] { return frame_of(predictors(), {}); });
}

const Absorber& ReplicationSetup::absorber() const {
  const bool is_weighted = scenario_.formula.weights.has_value();
  return *owner(is_weighted ? owns_predictors() : owns_layout()).absorber_.get([&] {
    if (scenario_.formula.absorbed.empty()) return std::make_unique<Absorber>(Absorber::Groups());
    if (fitted_rows() != nullptr) return std::make_unique<Absorber>(fitted_rows()->frame);
    return std::make_unique<Absorber>(scenario_.formula, table_of(rows().cells, observed({}, {})),
                                      is_weighted ? frame().weights : std::vector<double>());
  });
}

const Basis& ReplicationSetup::basis() const {
  return owner(owns_predictors()).basis_.get([&] {
    const Space& space = Space::of(border_pairs() ? border_pairs()->stacked : rows().graph);
    return Basis(frame(), space.locations, space.panel.get());
  });
}

Plan ReplicationSetup::new_plan(std::size_t columns) const {
  if (border_pairs()) return plan_of_borders(rows().graph, border_pairs(), scenario_.options, columns);
  return {rows().graph, scenario_.options, columns};
}

const Plan& ReplicationSetup::plan() const {
  const ReplicationSetup& from = owner(owns_codings());
  return from.plan_.get([&] {
    const bool is_base = &from == base_;
    const std::vector<std::string> names = base_->coefficients();
    if (is_base) {
      // Aliased terms show here.
      basis();
      // A study may grow by the user's estimators alone.
      if (!scenario_.options.methods.empty()) check_options(scenario_.options, rows().graph, names.size());
      check_combinations(scenario_.options, names);
      check_hypotheses(scenario_.options, frame(), names);
    }
    Plan plan = is_base || owns_layout() ? new_plan(names.size()) : base_->plan();
    if (is_base && !border_pairs()) plan.keep_codings();
    if (std::ranges::none_of(scenario_.tests, is_test_of_psi)) plan.skip_coding_inference();
    if (!is_base && scenario_.redraw.codings) plan.redraw_codings(key());
    return plan;
  });
}

}  // namespace bml
