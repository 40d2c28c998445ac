#include "study/replication_setup.hpp"

#include <algorithm>
#include <numeric>

#include "analysis/option_checks.hpp"
#include "family/family.hpp"
#include "frame/model_frame.hpp"
#include "method/methods.hpp"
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

Graph ReplicationSetup::graph_of_cells() const {
  if (!scenario_.design.is_panel()) return graph();
  std::vector<std::uint32_t> units;
  std::vector<std::uint32_t> periods;
  for (const Row cell : population().present_cells()) {
    units.push_back(cell / scenario_.design.panel.periods);
    periods.push_back(cell % scenario_.design.panel.periods);
  }
  return panel_graph(graph(), units, periods);
}

SimulatedData ReplicationSetup::data_with(const std::vector<double>& errors, const StreamKey& key) const {
  return {population().points(), population().observed_predictors(predictors(), errors),
          population().response(predictors(), errors, key), scenario_.design.panel.periods,
          population().present_cells()};
}

const ReplicationSetup::Rows& ReplicationSetup::rows() const {
  return owner(owns_layout()).rows_.get([&] {
    Rows found{graph_of_cells(), population().present_cells()};
    if (!scenario_.options.spatial_lag) return found;
    std::vector<std::size_t> islands;
    found.graph = without_islands(found.graph, islands);
    for (std::size_t& island : islands) island = found.cells[island];
    std::erase_if(found.cells, [&](Row cell) { return std::binary_search(islands.begin(), islands.end(), cell); });
    return found;
  });
}

Table ReplicationSetup::table_of(const Columns& predictors, const std::vector<double>& response) const {
  const std::vector<Row>& cells = rows().cells;
  const std::size_t periods = scenario_.design.panel.periods;
  Table table{.source = "the simulated data",
              .line_word = "row",
              .lines = std::vector<std::uint32_t>(cells.size()),
              .is_simulated = true};
  std::iota(table.lines.begin(), table.lines.end(), 1);
  std::vector<Row> units;
  units.reserve(cells.size());
  for (const Row cell : cells) units.push_back(cell / periods);
  const auto add = [&](const std::string& name, std::vector<double> values) {
    table.entries.push_back({name, false, {std::move(values)}});
  };
  add("y", response.empty() ? std::vector<double>(cells.size()) : picked(response, cells));
  add("east", picked(population().points().east, units));
  add("north", picked(population().points().north, units));
  for (std::size_t position = 0; position < predictors.size(); ++position)
    add(predictor_name(position), picked(predictors[position], cells));
  if (scenario_.design.is_panel()) {
    Column unit;
    Column time;
    for (std::size_t row = 0; row < cells.size(); ++row) {
      unit.numbers.push_back(units[row] + 1);
      time.numbers.push_back(static_cast<double>(cells[row] % periods + 1));
    }
    for (const bool as_label : {false, true})
      table.entries.insert(table.entries.end(), {{"unit", as_label, unit}, {"time", as_label, time}});
  }
  if (const auto& given = scenario_.design.layout.given) {
    for (const Table::Entry& entry : given->table.entries)
      table.entries.push_back({entry.name, entry.as_label, entry.column.select(units)});
  }
  add_computed_labels(scenario_.formula, {table, formula_key}, table);
  return table;
}

Frame ReplicationSetup::frame_of(const Columns& predictors, const std::vector<double>& response) const {
  const Table table = table_of(predictors, response);
  Frame frame = build_frame(scenario_.formula, table, rows().graph, reserved_names(scenario_.options),
                            spec_of(scenario_.options.family).response_rule())
                    .frame;
  if (response.empty()) frame.response = std::vector<double>();
  if (frame.weights.empty()) {
    absorber().sweep(frame, scenario_.options.spatial_lag);
  } else {
    Absorber(scenario_.formula, table, frame.weights).sweep(frame, scenario_.options.spatial_lag);
  }
  return frame;
}

const Frame& ReplicationSetup::frame() const {
  return owner(owns_predictors()).frame_.get([&] { return frame_of(predictors(), {}); });
}

const Absorber& ReplicationSetup::absorber() const {
  const bool is_weighted = scenario_.formula.weights.has_value();
  return *owner(is_weighted ? owns_predictors() : owns_layout()).absorber_.get([&] {
    if (scenario_.formula.absorbed.empty()) return std::make_unique<Absorber>(Absorber::Groups());
    return std::make_unique<Absorber>(scenario_.formula, table_of({}, {}),
                                      is_weighted ? frame().weights : std::vector<double>());
  });
}

const Basis& ReplicationSetup::basis() const {
  return owner(owns_predictors()).basis_.get([&] {
    const Space& space = Space::of(rows().graph);
    return Basis(frame(), space.locations, space.panel.get());
  });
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
    }
    Plan plan = is_base || owns_layout() ? Plan(rows().graph, scenario_.options, names.size()) : base_->plan();
    if (is_base) plan.keep_codings();
    if (std::ranges::none_of(scenario_.tests, is_test_of_psi)) plan.skip_coding_inference();
    if (!is_base && scenario_.redraw.codings) plan.redraw_codings(key());
    return plan;
  });
}

}  // namespace bml
