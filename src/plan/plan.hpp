#pragma once

#include <memory>

#include "bml/options.hpp"
#include "coding/codings.hpp"
#include "core/lazy.hpp"
#include "lag/traces.hpp"
#include "partition/tiles.hpp"
#include "plan/border_pairs.hpp"

namespace bml {

// The jackknife and the bootstraps work on blocks, and the intervals for long-range dependence on tiles.
enum class Partition { blocks, tiles };

// The part of an analysis that is fixed before any value of y or X is seen: the codings and the blocks. A Monte Carlo
// study uses one plan for many data sets.
class Plan {
 public:
  // The options have passed check_options(). `columns` counts those of X. With `pairs`, the graph is their stacked one.
  Plan(const Graph& graph, Options options, std::size_t columns, std::shared_ptr<const BorderPairs> pairs = nullptr);

  // Codings and blocks are made of the units in space(). rows() differs only in a panel, where a unit has many rows.
  const Space& space() const { return rows().units(); }
  const Space& rows() const { return Space::of(graph_); }
  const Graph& graph() const { return graph_; }
  const Options& options() const { return options_; }
  std::size_t columns() const { return columns_; }
  // It is null unless the design is one of borders.
  const BorderPairs* border_pairs() const { return border_pairs_.get(); }
  const CodingSize& coding_size() const { return coding_size_; }
  const Blocks& blocks(Partition partition = Partition::blocks) const;
  // Divides the map into `count` compact blocks, whatever the options ask for.
  const Blocks& compact(std::size_t count) const;
  bool has_tiles() const;
  const Tiles& tiles() const;
  bool has_given_blocks() const { return !options_.inference.block_labels.empty(); }
  // Whether `adaptive` is preferred to the jackknife. It is not if the user chose blocks, as they bound the dependence.
  bool prefers_tiles() const { return !has_given_blocks() && !options_.inference.blocks && has_tiles(); }
  // The edges of the neighbor graph or, if the codings come from a file, the pairs in those codings.
  const Adjacency& edges() const;
  // The same edges between rows. In a panel, two units' rows are linked in each period in which both are observed.
  const Adjacency& row_edges() const;
  const Pieces& pieces() const;

  // The traces tr(W^j) / n of the spatial weights matrix W over these units: the plan's, or those of a whole map around
  // them. They must be the same in every call, and outlive the plan.
  const Traces& traces(const Space& units) const;

  // Computes a value on its first use, and keeps it. It may depend on the graph and the options, but not on the
  // codings: copies of a plan share it.
  template <class Compute>
  const auto& once(Compute compute) const {
    return shared_->get(compute);
  }

  // Gives a plan that shares all that this one has computed. The options must give the same codings, blocks and level.
  Plan with_options(Options options) const {
    Plan other = *this;
    other.options_ = std::move(options);
    return other;
  }

  // Sends the codings to the sink. They are the same on every call.
  std::shared_ptr<const Pairing> draw(CodingSink& sink) const;
  std::shared_ptr<const Pairing> pairing() const;

  // Keeps the codings in memory, if they are few enough, for a plan that serves many data sets.
  void keep_codings();
  bool keeps_codings() const { return stored_ != nullptr; }
  // A cache for values that are computed from the kept codings.
  const LazyValues& kept_values() const { return *kept_values_; }
  // Lets the codings after the first skip standard errors and tests, for a study that reads only their estimates.
  void skip_coding_inference() { has_coding_inference_ = false; }
  bool has_coding_inference() const { return has_coding_inference_; }
  // Switches to an independent set of codings.
  void redraw_codings(const StreamKey& key);

 private:
  Graph graph_;
  std::shared_ptr<const BorderPairs> border_pairs_;
  std::size_t columns_;
  Options options_;
  CodingSize coding_size_;
  StreamKey key_;
  bool has_coding_inference_ = true;
  std::shared_ptr<const LazyValues> shared_ = std::make_shared<LazyValues>();
  std::shared_ptr<const StoredCodings> stored_;
  std::shared_ptr<const Pairing> stored_pairing_;
  std::shared_ptr<const LazyValues> kept_values_;
};

}  // namespace bml
