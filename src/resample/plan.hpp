#pragma once

#include <memory>
#include <optional>

#include "bml/options.hpp"
#include "resample/block_moments.hpp"

namespace bml {

// The pairs of all codings together.
struct Pairing {
  std::vector<CountedPair> pairs;
  PairsByBlock by_block;
};

// All of an analysis that is settled before any value of y or X is seen: the codings and the blocks.
class Plan {
 public:
  // Refuses options that cannot be used. Plans with different `draw` numbers have independent codings.
  Plan(Graph graph, Options options, std::size_t columns, std::uint64_t draw = 0);

  const Space& space() const { return graph_.space(); }
  const Options& options() const { return options_; }
  const CodingSize& coding_size() const { return coding_size_; }
  const Blocks& blocks() const { return blocks_; }
  const PairsByBlock& units() const { return units_; }

  // Sends the codings to the sink. They are the same on every call.
  std::shared_ptr<const Pairing> draw(CodingSink& sink) const;

  // Keeps the codings in memory, if they are few enough, for a plan that serves many data sets.
  void keep_codings();

 private:
  Graph graph_;
  Options options_;
  CodingSize coding_size_;
  StreamKey key_;
  Blocks blocks_;
  PairsByBlock units_;
  std::unique_ptr<StoredCodings> stored_;
  std::shared_ptr<const Pairing> stored_pairing_;
};

// Refuses options that cannot be used on so many rows and columns, and returns the bytes that the analysis needs.
double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns);

}  // namespace bml
