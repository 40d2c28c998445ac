#pragma once

#include "core/lazy.hpp"
#include "likelihood/pair_model.hpp"
#include "likelihood/scores.hpp"
#include "linalg/newton_step.hpp"
#include "pairs/pair_list.hpp"

namespace bml {

// A likelihood of pairs without sufficient statistics. Newton's method finds the pooled fit. The scores there are then
// summed by coding and by block, and each of those fits is one more step, unless it is to be exact.
class ScoreModel : public Model {
 public:
  std::unique_ptr<Sums> empty_sums() const override;
  std::unique_ptr<Sums> empty_coding_sums() const override;
  StretchAdder adder_for(std::span<const Pair> stretch) const override;
  Fit estimate(const Sums& sums) const override { return refit(sums, false); }
  PairFit fit(const Sums& sums) const override { return refit(sums, true); }
  std::optional<PairFit> exact_fit(std::span<const Pair> pairs) const override;
  const Basis& working_basis() const override;

 protected:
  using KernelAt = PairKernel (*)(std::span<const double> shape);

  // A family's constructor then fills in the rest of the rows and what follows, and calls fit_pooled() or give_up().
  ScoreModel(const ModelData& data, KernelAt kernel_at, std::size_t shapes);
  void fit_pooled(const Vector& start);
  void give_up(Status status, std::vector<std::size_t> terms = {});

  // Why Newton's method must stop here, with any terms to blame.
  virtual Fit obstacle(const Vector& theta, const Scores& scores) const = 0;
  // The family's parameters at a shape, and their derivatives in it.
  virtual Vector parameters(const Vector& shape, Matrix& derivatives) const = 0;
  // At the pooled fit.
  virtual Basis make_working_basis(const Vector& theta, const Vector& coefficients) const = 0;

  const ModelData& data_;
  ScoreRows rows_;
  // The user's coefficients are origin + axes theta.
  Vector origin_;
  Matrix axes_;
  // The bounds of the last parameter.
  double least_ = 0;
  double most_ = 0;
  // What each pair's log-likelihood lacks because the response was rescaled.
  double loglik_shift_ = 0;
  // Of atanh(psi) in the shape.
  std::size_t psi_place_ = 0;

 private:
  ScorePoint point_at(const Vector& theta) const;
  NewtonStep step_from(const Vector& theta, const Scores& scores) const;
  // The fit that a step leads to, with its estimate still as theta.
  PairFit after(const Vector& theta, const Scores& scores, const NewtonStep& step) const;
  PairFit maximize(const AddsPairs& add_pairs, Vector theta) const;
  PairFit refit(const Sums& sums, bool is_coding) const;
  PairFit reported(PairFit fit) const;
  PairFit failed(Status status) const { return {{Fit::failed(status, rows_.columns + shapes_)}}; }

  KernelAt kernel_at_;
  std::size_t shapes_;
  bool has_exact_codings_ = false;
  // Its estimate is theta.
  PairFit pooled_;
  std::optional<ScorePoint> point_;
  Lazy<Basis> working_basis_;
};

}  // namespace bml
