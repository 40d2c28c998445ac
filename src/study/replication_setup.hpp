#pragma once

#include <memory>

#include "data/absorber.hpp"
#include "evidence/plan.hpp"
#include "model/basis.hpp"
#include "simulate/population.hpp"
#include "study/scenario.hpp"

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
  const Graph& graph() const;
  // Without a response.
  const Frame& frame() const;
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
  Frame build_frame_of_predictors() const;

  const Scenario& scenario_;
  const ReplicationSetup* base_;
  DrawId id_;
  Lazy<std::unique_ptr<Population>> population_;
  Lazy<Columns> predictors_;
  Lazy<Graph> graph_;
  Lazy<Frame> frame_;
  Lazy<std::unique_ptr<Absorber>> absorber_;
  Lazy<Basis> basis_;
  Lazy<Plan> plan_;
  LazyValues predictor_values_;
};

}  // namespace bml
