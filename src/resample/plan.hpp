#pragma once

#include <memory>
#include <optional>

#include "bml/options.hpp"
#include "coding/codings.hpp"
#include "estimate/log_determinant.hpp"
#include "space/blocks.hpp"

namespace bml {

// The pairs of all codings together.
struct Pairing {
  std::vector<CountedPair> pairs;

  double mean_pairs = 0;
};

// All of an analysis that is settled before any value of y or X is seen: the codings and the blocks.
class Plan {
 public:
  // Refuses options that cannot be used.
  Plan(const Graph& graph, Options options, std::size_t columns);

  const Space& space() const { return Space::of(graph_); }
  const Options& options() const { return options_; }
  const CodingSize& coding_size() const { return coding_size_; }
  const Blocks& blocks() const { return blocks_; }

  bool has_given_blocks() const { return !options_.inference.block_labels.empty(); }
  const LogDeterminant& log_determinant() const { return shared_->log_determinant; }

  // For `tuned`: every edge once, or for given codings every distinct pair.
  const std::vector<Pair>& edges() const;
  const Blocks& small_blocks() const;

  // Sends the codings to the sink. They are the same on every call.
  std::shared_ptr<const Pairing> draw(CodingSink& sink) const;
  std::shared_ptr<const Pairing> pairing() const;

  // Keeps the codings in memory, if they are few enough, for a plan that serves many data sets.
  void keep_codings();
  bool keeps_codings() const { return stored_ != nullptr; }
  // Switches to an independent set of codings.
  void redraw_codings(const StreamKey& key);

 private:
  // Built when first needed. Copies of a plan that differ in their codings share them.
  struct Shared {
    explicit Shared(const Adjacency& neighbors) : log_determinant(neighbors) {}
    LogDeterminant log_determinant;
    Lazy<std::vector<Pair>> given_pairs;
    Lazy<Blocks> small_blocks;
  };

  Graph graph_;
  std::size_t columns_;
  Options options_;
  CodingSize coding_size_;
  StreamKey key_;
  Blocks blocks_;

  std::shared_ptr<const Shared> shared_;
  std::shared_ptr<const StoredCodings> stored_;
  std::shared_ptr<const Pairing> stored_pairing_;
};

}  // namespace bml
