#pragma once

#include <array>

#include "core/lazy.hpp"
#include "core/names.hpp"
#include "estimate/sem.hpp"
#include "resample/coding_fits.hpp"
#include "resample/jackknife.hpp"

namespace bml {

// What one data set says under one plan. Each part is computed when first asked for, and methods and threads share it.
class Evidence {
 public:
  // The basis holds the response. `replication` keys the bootstrap's draws.
  Evidence(const Plan& plan, const Frame& frame, const Basis& basis, std::uint64_t replication = 0)
      : plan_(plan), frame_(frame), basis_(basis), replication_(replication) {}

  const Plan& plan() const { return plan_; }
  const Frame& frame() const { return frame_; }
  const Basis& basis() const { return basis_; }

  const CodingFits& codings() const;
  const Pairing& pairing() const;
  const ModelFit& fit(Estimator estimator) const;

  // For `pooled`, `tuned` and `ols`.
  const BlockMoments& moments(Estimator estimator) const;
  // The coefficients that the rows outside some block cannot identify.
  const std::vector<std::size_t>& lost_terms() const;
  // They depend on X and the blocks alone, so a study that keeps both works them out once.
  void reuse_lost_terms(const std::vector<std::size_t>& terms) {
    lost_terms_.get([&] { return terms; });
  }

  // `besag` is resampled as `pooled`; other estimators as themselves.
  static Estimator resampled_as(Estimator estimator) {
    return estimator == Estimator::besag ? Estimator::pooled : estimator;
  }
  const Jackknife& jackknife(Estimator estimator) const;
  const Matrix& bootstrap(Estimator estimator) const;

  // The jackknife of `pooled` on other blocks than the plan's.
  Jackknife pooled_jackknife(const Blocks& blocks) const;

 private:
  template <class Value>
  struct ByEstimator {
    template <class Compute>
    const Value& get(Estimator estimator, Compute compute) const {
      return values.at(static_cast<std::size_t>(estimator)).get(compute);
    }
    std::array<Lazy<Value>, estimator_names.size()> values;
  };

  ModelFit estimate(Estimator estimator) const;

  const SemMoments& sem_moments() const;
  Refit refit(Estimator estimator) const;
  std::vector<std::size_t> terms_lost_with(const Blocks& blocks) const;
  double absorbed_share() const;

  const Plan& plan_;
  const Frame& frame_;
  const Basis& basis_;
  std::uint64_t replication_;

  Lazy<CodingFits> codings_;
  Lazy<SemMoments> sem_moments_;
  Lazy<double> tuning_;
  Lazy<std::vector<std::size_t>> lost_terms_;
  ByEstimator<ModelFit> fits_;
  ByEstimator<BlockMoments> moments_;
  ByEstimator<Jackknife> jackknives_;
  ByEstimator<Matrix> bootstraps_;
};

}  // namespace bml
