#pragma once

#include <functional>

#include "core/lazy.hpp"
#include "family/family.hpp"
#include "sample/block_sums.hpp"
#include "sample/coding_fits.hpp"
#include "sample/pair_absorber.hpp"
#include "sample/regression.hpp"

namespace bml {

// One data set under one plan: all that estimators, intervals and diagnostics are computed from. Each part is computed
// when first asked for, so a method that is not requested costs nothing, and methods and threads share the work.
class Sample {
 public:
  // The basis holds the same response. `replication` keys the bootstrap's draws.
  Sample(const Plan& plan, const Frame& frame, std::span<const double> response, const Basis& basis,
         std::uint64_t replication = 0);
  // The Gaussian model of a linear regression that behaves like the original's near some fit.
  Sample(const Sample& original, const Basis& working);

  const Plan& plan() const { return plan_; }
  const Frame& frame() const { return data_.frame; }
  const Basis& basis() const { return data_.basis; }
  std::uint64_t replication() const { return replication_; }
  Features features() const { return features_; }
  bool has(Feature feature) const { return features_.has(feature); }
  bool is_endogenous() const { return features_.has_any(endogenous_features); }
  const FamilySpec& family() const { return family_; }
  const ModelData& data() const { return data_; }
  const Model& model() const;

  // The fit under each coding, and the pairs of all codings.
  const CodingFits& codings() const;
  const Pairing& pairing() const;

  // By block or tile: the model's sums over the pairs of all codings; and of X and y in the basis, the moments of the
  // units and those of every edge once. What leaves with a block includes its part in any absorbed effects.
  const BlockSums& pooled_sums(Partition partition = Partition::blocks) const;
  const BlockSums& unit_moments(Partition partition = Partition::blocks) const;
  const BlockSums& edge_moments(Partition partition = Partition::blocks) const;
  // The first of those by any other blocks.
  BlockSums pooled_sums_by(const Blocks& blocks) const;
  // The last of those for rows from which the effects were swept under the pairs' weights at this c.
  BlockSums edge_moments_of(const UnitRows& swept, double tuning, Partition partition) const;
  // The edges' moments by other blocks of the plan, which get half of each crossing pair and hold the effects fixed.
  BlockSums halved_edge_moments(const Moments& empty, const Blocks& blocks) const;

  bool has_absorbed_groups() const { return !frame().absorbed_groups.empty(); }
  const PairAbsorber& pair_absorber() const;

  // The coefficients that the rows outside one of the plan's blocks or tiles cannot identify; or one of other blocks.
  const std::vector<std::size_t>& lost_terms(Partition partition = Partition::blocks) const;
  std::vector<std::size_t> terms_lost_with(const Blocks& blocks) const;
  // The same without estimating absorbed effects anew.
  std::vector<std::size_t> terms_lost_with_rows_of(const Blocks& blocks) const;

  // With endogenous terms. Under a lag whose instruments have been replaced by the best one, it is given.
  const InstrumentStart& start() const;
  void set_start(const InstrumentStart& start) { start_ = &start; }

  // The number of absorbed effects a row.
  double absorbed_share() const;

  // Computes a value on its first use, and keeps it. One line of code can keep several, by number.
  template <class Compute>
  const auto& once(Compute compute, std::size_t number = 0) const {
    return values_.get(compute, number);
  }

  // The same for a value that depends on X and the locations alone. Data sets that share those can share a place for
  // it.
  template <class Compute>
  const auto& once_for_predictors(Compute compute, std::size_t number = 0) const {
    return predictor_values_->get(compute, number);
  }
  void keep_predictor_values_in(const LazyValues& place) { predictor_values_ = &place; }

 private:
  const EffectGroups& effect_groups() const;
  // Adds each block's part in any absorbed effects to its moments, which are those of the source's pairs.
  template <class Source>
  BlockSums with_refitted_effects(BlockSums sums, const Source& source, const Blocks& blocks, CrossingPairs crossing,
                                  const UnitRows& rows, std::optional<double> tuning = {}) const;

  const Plan& plan_;
  Features features_;
  const FamilySpec& family_;
  ModelData data_;
  std::uint64_t replication_;
  const InstrumentStart* start_ = nullptr;
  LazyValues values_;
  const LazyValues* predictor_values_ = &values_;
};

}  // namespace bml
