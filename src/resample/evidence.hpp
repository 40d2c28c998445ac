#pragma once

#include <map>
#include <optional>

#include "estimate/sem.hpp"
#include "resample/coding_fits.hpp"
#include "resample/jackknife.hpp"

namespace bml {

// What one data set says under one plan. Each part is computed when first asked for, and methods share it.
class Evidence {
 public:
  // The basis holds the response. `replication` keys the bootstrap's draws.
  Evidence(const Plan& plan, const Frame& frame, const Basis& basis, std::uint64_t replication = 0)
      : plan_(plan), frame_(frame), basis_(basis), replication_(replication) {}

  const Plan& plan() const { return plan_; }
  const Frame& frame() const { return frame_; }
  const Basis& basis() const { return basis_; }

  const CodingFits& codings();
  const Pairing& pairing();
  const ModelFit& fit(Estimator estimator);

  // For `pooled`, `tuned` and `ols`.
  const BlockMoments& moments(Estimator estimator);
  // The coefficients that the rows outside some block cannot identify.
  const std::vector<std::size_t>& lost_terms();
  // They depend on X and the blocks alone, so a study that keeps both works them out once.
  void reuse_lost_terms(std::vector<std::size_t> terms) { lost_terms_ = std::move(terms); }

  // `besag` is resampled as `pooled`; other estimators as themselves.
  static Estimator resampled_as(Estimator estimator) {
    return estimator == Estimator::besag ? Estimator::pooled : estimator;
  }
  const Jackknife& jackknife(Estimator estimator);
  const Matrix& bootstrap(Estimator estimator);

  // The jackknife of `pooled` on other blocks than the plan's.
  Jackknife pooled_jackknife(const Blocks& blocks);

 private:
  ModelFit estimate(Estimator estimator);

  const SemMoments& sem_moments();
  Refit refit(Estimator estimator);
  double absorbed_share() const;

  const Plan& plan_;
  const Frame& frame_;
  const Basis& basis_;
  std::uint64_t replication_;

  std::optional<CodingFits> codings_;
  std::optional<SemMoments> sem_moments_;
  std::optional<double> tuning_;
  std::optional<std::vector<std::size_t>> lost_terms_;
  std::map<Estimator, ModelFit> fits_;
  std::map<Estimator, BlockMoments> moments_;
  std::map<Estimator, Jackknife> jackknives_;
  std::map<Estimator, Matrix> bootstraps_;
};

}  // namespace bml
