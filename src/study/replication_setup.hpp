#pragma once

#include <memory>

#include "absorb/absorber.hpp"
#include "frame/surroundings.hpp"
#include "sample/regression.hpp"
#include "simulate/population.hpp"
#include "study/user_work.hpp"

namespace bml {

// Names a draw: a replication from 1, or one of the extra draws for the true values, which have a stream of their own.
struct DrawId {
  std::uint64_t number;
  bool is_extra = false;

  StreamKey key(std::uint64_t seed) const { return StreamKey(seed).with(is_extra ? "truth" : "data").with(number); }
};

// All of a replication but its errors. Each part is built when first needed; the parts that the scenario does not
// redraw belong to one base setup, which all others refer to.
class ReplicationSetup {
 public:
  // The base setup. It keeps a reference to the scenario.
  explicit ReplicationSetup(const Scenario& scenario) : scenario_(scenario), base_(this), id_{0} {}
  ReplicationSetup(const ReplicationSetup& base, DrawId id) : scenario_(base.scenario_), base_(&base), id_(id) {}

  // Whether any replication differs from the base in more than its errors.
  bool varies() const { return owns_predictors() || owns_codings(); }

  const Population& population() const;
  const Columns& predictors() const;
  // Of the layout's rows, which in a panel are its units.
  const Graph& graph() const;

  // Of some of the population's cells, in rising order.
  Graph graph_of(const std::vector<Row>& cells) const;
  SimulatedData data_with(const std::vector<double>& errors, const StreamKey& key) const;

  // What is analyzed: the population's cells that are present, less the gaps and those that a spatial lag leaves out.
  struct Rows {
    Graph graph;
    std::vector<Row> cells;
    // Where lags are taken over more cells than that: those, and the map that they make, without its table.
    std::vector<Row> map_cells{};
    std::optional<Surroundings> map{};
  };
  const Rows& rows() const;

  // Whether each replication needs a frame and a basis of its own, as where the regressors depend on the errors.
  bool needs_own_frame() const {
    return scenario_.options.spatial_lag || scenario_.design.has_endogenous_predictors() || scenario_.formula.border;
  }
  // Swept, and in a border design stacked. Both are by cell, and the response may be empty.
  Frame frame_of(const Columns& predictors, const std::vector<double>& response) const;
  // Without a response, or any part of the errors.
  const Frame& frame() const;
  std::vector<std::string> coefficients() const { return coefficient_names(frame(), scenario_.options); }
  const Absorber& absorber() const;
  const Basis& basis() const;
  const Plan& plan() const;
  // Where the replications that share X keep what depends on it alone.
  const LazyValues& predictor_values() const { return owner(owns_predictors()).predictor_values_; }

 private:
  bool owns_layout() const;
  bool owns_predictors() const { return owns_layout() || scenario_.redraw.predictors; }
  bool owns_codings() const { return owns_layout() || scenario_.redraw.codings; }
  const ReplicationSetup& owner(bool is_redrawn) const { return is_redrawn ? *this : *base_; }
  StreamKey key() const { return id_.key(scenario_.options.seed); }
  std::vector<Row> cells_of_map() const;
  SimulatedData observed(Columns predictors, std::vector<double> response) const;
  Table table_of(const std::vector<Row>& cells, const SimulatedData& data) const;
  // It is null unless the layout is "fit".
  const FittedRows* fitted_rows() const;
  Frame frame_on_map(const Columns& predictors, const std::vector<double>& response) const;
  // It is null unless the design is one of borders.
  const std::shared_ptr<const BorderPairs>& border_pairs() const;
  Plan new_plan(std::size_t columns) const;

  const Scenario& scenario_;
  const ReplicationSetup* base_;
  DrawId id_;
  Lazy<std::unique_ptr<Population>> population_;
  Lazy<Columns> predictors_;
  Lazy<Graph> graph_;
  Lazy<Rows> rows_;
  Lazy<std::shared_ptr<const BorderPairs>> border_pairs_;
  Lazy<Frame> frame_;
  Lazy<std::unique_ptr<Absorber>> absorber_;
  Lazy<Basis> basis_;
  Lazy<Plan> plan_;
  LazyValues predictor_values_;
};

}  // namespace bml
