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

  // The derived constructor must complete `rows_`, set the members below it, and call fit_pooled() or give_up().
  ScoreModel(const ModelData& data, KernelAt kernel_at, std::size_t shapes);
  void fit_pooled(const Vector& start);
  void give_up(Status status, std::vector<std::size_t> terms = {});

  // Returns a failure, with any terms to blame, if Newton's method must stop at theta; otherwise the status is ok.
  virtual Fit obstacle(const Vector& theta, const Scores& scores) const = 0;
  // Transforms the shape parameters into those that the family reports, and writes the Jacobian.
  virtual Vector parameters(const Vector& shape, Matrix& derivatives) const = 0;
  // Builds the linear regression that approximates the model near the pooled fit.
  virtual Basis make_working_basis(const Vector& theta, const Vector& coefficients) const = 0;

  const ModelData& data_;
  ScoreRows rows_;
  // The user's coefficients are origin + axes theta.
  Vector origin_;
  Matrix axes_;
  // The bounds of the last parameter.
  double least_ = 0;
  double most_ = 0;
  // This is added to each pair's log-likelihood, to undo the rescaling of the response.
  double loglik_shift_ = 0;
  // The position of atanh(psi) among the shape parameters.
  std::size_t psi_place_ = 0;

 private:
  ScorePoint point_at(const Vector& theta) const;
  NewtonStep step_from(const Vector& theta, const Scores& scores) const;
  // Returns the fit after a Newton step from theta. reported() then transforms it to the user's terms.
  PairFit after(const Vector& theta, const Scores& scores, const NewtonStep& step) const;
  PairFit maximize(const AddsPairs& add_pairs, Vector theta) const;
  PairFit refit(const Sums& sums, bool is_coding) const;
  PairFit reported(PairFit fit) const;
  PairFit failed(Status status) const { return {{Fit::failed(status, rows_.columns + shapes_)}}; }

  KernelAt kernel_at_;
  std::size_t shapes_;
  bool has_exact_codings_ = false;
  // The fit to the pairs of all codings. Its estimate is theta, not yet in the user's terms.
  PairFit pooled_;
  std::optional<ScorePoint> point_;
  Lazy<Basis> working_basis_;
};

}  // namespace bml
