#pragma once

#include "absorb/absorber.hpp"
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
  // The basis must already hold this response. `replication` selects the bootstrap's random stream.
  Sample(const Plan& plan, const Frame& frame, std::span<const double> response, const Basis& basis,
         std::uint64_t replication = 0);
  // Makes a Gaussian sample from `working`, the linear regression that approximates the original model near a fit.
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

  // These return sums by block or tile: the model's sums over the pairs of all codings, the moments of single units,
  // and the moments of every edge once. A block's sums include its influence on the estimates of any absorbed effects.
  const BlockSums& pooled_sums(Partition partition = Partition::blocks) const;
  const BlockSums& unit_moments(Partition partition = Partition::blocks) const;
  const BlockSums& edge_moments(Partition partition = Partition::blocks) const;
  // Computes pooled_sums() for any other blocks.
  BlockSums pooled_sums_by(const Blocks& blocks) const;
  // Computes edge_moments() for rows from which PairAbsorber removed the effects at c = `tuning`.
  BlockSums edge_moments_of(const UnitRows& swept, double tuning, Partition partition) const;
  // Sums the edges by other blocks of the plan. Pairs that cross blocks are halved, and absorbed effects stay fixed.
  BlockSums halved_edge_moments(const Moments& empty, const Blocks& blocks) const;
  // Sums pairs of rows by blocks of rows, which in a panel need not hold whole units. `tuning` is as in
  // edge_moments_of().
  BlockSums row_pair_moments(std::span<const WeightedPair> pairs, const UnitRows& rows, const Blocks& of_rows,
                             std::optional<double> tuning) const;

  bool has_absorbed_groups() const { return !frame().absorbed_groups.empty(); }
  const PairAbsorber& pair_absorber() const;

  // These give the directions of the basis, and the coefficients, that deleting some block leaves unidentified.
  const Matrix& lost_directions(Partition partition) const;
  std::vector<std::size_t> lost_terms(Partition partition = Partition::blocks) const {
    return basis().terms_along(lost_directions(partition));
  }
  Matrix directions_lost_with(const Blocks& blocks) const;
  Matrix directions_lost_with_rows(const Blocks& of_rows) const;
  // Does the same from the demeaned columns alone, without estimating the absorbed effects again.
  Matrix directions_lost_at_fixed_effects(const Blocks& blocks) const;

  // Lists for each predictor the rows that depart from its usual value. The first call reads the frame's values.
  const std::vector<RareValues>& rare_values() const;

  // The first fit of a model with endogenous terms. It is set from outside once a lag has its optimal instrument.
  const InstrumentStart& start() const;
  void set_start(const InstrumentStart& start) { start_ = &start; }

  // The number of absorbed effects divided by the number of rows.
  double absorbed_share() const;

  // Computes a value on its first use, and caches it. `number` tells apart several values from one call site.
  template <class Compute>
  const auto& once(Compute compute, std::size_t number = 0) const {
    return values_.get(compute, number);
  }

  // Does the same for a value that depends only on X and the locations. Data sets that have those in common can share
  // one cache, through keep_predictor_values_in().
  template <class Compute>
  const auto& once_for_predictors(Compute compute, std::size_t number = 0) const {
    return predictor_values_->get(compute, number);
  }
  void keep_predictor_values_in(const LazyValues& place) { predictor_values_ = &place; }

 private:
  const EffectGroups& effect_groups() const;
  // Adds each block's influence on the estimated absorbed effects to `sums`, the moments of the source's pairs.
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
