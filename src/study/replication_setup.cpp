#include "study/replication_setup.hpp"

#include <numeric>

#include "analysis/option_checks.hpp"
#include "data/model_frame.hpp"
#include "interval/spec.hpp"
#include "simulate/layout.hpp"

namespace bml {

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

Frame ReplicationSetup::build_frame_of_predictors() const {
  const Points& points = population().points();
  Table table{.source = "the simulated data",
              .line_word = "row",
              .lines = std::vector<std::uint32_t>(points.east.size()),
              .is_simulated = true};
  std::iota(table.lines.begin(), table.lines.end(), 1);
  const auto add = [&](const std::string& name, std::vector<double> values) {
    table.entries.push_back({name, false, {std::move(values)}});
  };
  add("y", std::vector<double>(table.rows()));
  add("east", points.east);
  add("north", points.north);
  for (std::size_t position = 0; position < predictors().size(); ++position)
    add(predictor_name(position), predictors()[position]);
  if (const auto& given = scenario_.design.layout.given)
    table.entries.insert(table.entries.end(), given->table.entries.begin(), given->table.entries.end());
  Frame frame = build_frame(scenario_.formula, table, graph(), reserved_names(scenario_.options)).frame;
  frame.response = std::vector<double>();
  absorber().sweep(frame);
  return frame;
}

const Frame& ReplicationSetup::frame() const {
  return owner(owns_predictors()).frame_.get([&] { return build_frame_of_predictors(); });
}

const Absorber& ReplicationSetup::absorber() const {
  static const Table no_columns;
  const auto& given = scenario_.design.layout.given;
  return *base_->absorber_.get(
      [&] { return std::make_unique<Absorber>(scenario_.formula, given ? given->table : no_columns); });
}

const Basis& ReplicationSetup::basis() const {
  return owner(owns_predictors()).basis_.get([&] { return Basis(frame(), Space::of(graph()).locations); });
}

const Plan& ReplicationSetup::plan() const {
  const ReplicationSetup& from = owner(owns_codings());
  return from.plan_.get([&] {
    const bool is_base = &from == base_;
    if (is_base) {
      check_options(scenario_.options, graph().size(), graph().edge_count(), basis().columns());
      check_combinations(scenario_.options, basis().names());
    }
    Plan plan = is_base || owns_layout() ? Plan(graph(), scenario_.options, base_->basis().columns()) : base_->plan();
    if (is_base) plan.keep_codings();
    if (!is_base && scenario_.redraw.codings) plan.redraw_codings(key());
    return plan;
  });
}

}  // namespace bml
