// With any fixed c in place of psi, beta(c) = Mxx(c)^-1 Mxy(c) is unbiased. This estimator takes every edge once, and
// the c that makes the slopes most precise.
#include <cmath>

#include "core/parallel.hpp"
#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"
#include "model/profile.hpp"
#include "model/two_stage.hpp"
#include "model/whitening.hpp"

namespace bml {
namespace {

constexpr std::size_t candidates = 19;
constexpr std::size_t zero_candidate = 5;

double candidate(std::size_t index) { return std::tanh((static_cast<double>(index) - zero_candidate) / 5); }
double ratio_of(double tuning) { return (1 + tuning) / (1 - tuning); }

// About 50 units each. Each block costs k^2 memory and k^3 time, and past a few hundred more of them add little.
const Blocks& small_blocks(const Plan& plan) {
  const std::size_t most = std::min<std::size_t>(512, 25'000'000 / (plan.columns() * plan.columns() * plan.columns()));
  return plan.compact(std::max(plan.blocks().count, std::min(most, plan.space().size() / 50)));
}

// The coefficients of some pairs at any c, missing where they are lost.
class CoefficientsByTuning {
 public:
  CoefficientsByTuning(const Moments& moments, const Basis& basis) : moments_(moments), basis_(basis) {
    if (basis.endogenous_columns() == 0) profile_.emplace(moments);
  }

  Fit at(double tuning) const {
    const auto fit_of = [&](const Vector& in_basis, const Matrix& null_directions) {
      Fit fit{.estimate = basis_.coefficients(in_basis)};
      fit.lose(basis_.terms_along(null_directions));
      return fit;
    };
    if (profile_) return fit_of(profile_->coefficients(ratio_of(tuning)), profile_->null_directions());
    const TwoStage stage(metric_at(moments_, tuning), basis_);
    return fit_of(stage.theta, stage.null_directions);
  }

 private:
  const Moments& moments_;
  const Basis& basis_;
  std::optional<Profile> profile_;
};

// The c, among tanh(-1, -0.8, ..., 2.6), with the least mean log variance of the slopes when each small block is
// deleted in turn. Terms that a deletion loses have no say.
double choose_tuning(const Evidence& evidence) {
  const Plan& plan = evidence.plan();
  const Basis& basis = evidence.basis();
  const std::size_t k = basis.columns();
  const BlockSums moments = evidence.edge_moments_by(small_blocks(plan), CrossingPairs::halved);
  std::vector<Matrix> replicates(candidates, Matrix(moments.blocks.size(), k));
  parallel_for(moments.blocks.size(), [&](std::size_t block) {
    const std::unique_ptr<Sums> rest = moments.without(block);
    const CoefficientsByTuning coefficients(Moments::of(*rest), basis);
    for (std::size_t index = 0; index < candidates; ++index)
      replicates[index].row(block) = coefficients.at(candidate(index)).estimate;
  });

  std::vector<bool> has_say(k);
  for (std::size_t term = evidence.frame().intercept && k > 1 ? 1 : 0; term < k; ++term)
    has_say[term] = !replicates[0].col(term).hasNaN();
  for (const std::size_t term :
       evidence.once_for_predictors([&] { return evidence.terms_lost_with_rows_of(small_blocks(plan)); }))
    has_say[term] = false;

  // Where nothing tells the candidates apart, c stays 0: least squares on the edges.
  const auto loss = [&](std::size_t index) {
    const Vector spread =
        (replicates[index].rowwise() - column_means(replicates[index]).transpose()).colwise().squaredNorm();
    double sum = 0;
    for (std::size_t term = 0; term < k; ++term) sum += has_say[term] ? std::log(spread[term]) : 0;
    return sum;
  };
  double best = 0;
  double least = loss(zero_candidate) - 1e-9;
  for (std::size_t index = 0; index < candidates; ++index) {
    if (const double value = loss(index); value < least) {
      least = value;
      best = candidate(index);
    }
  }
  return best;
}

// At a single c that needs no profile, unless it is far from 0 or a term is lost.
std::optional<Vector> regular_solution(const Moments& moments, double tuning) {
  const Eigen::Index k = moments.width() - 1;
  Matrix metric(k + 1, k + 1);
  moments.write_upper(1, ratio_of(tuning), metric);
  const std::optional<Matrix> root = root_if_regular(metric.topLeftCorner(k, k));
  if (!root) return std::nullopt;
  return *root * (root->transpose() * metric.col(k).head(k));
}

// The coefficients at c, and then c.
Fit fit_at_tuning(const Moments& moments, const Basis& basis, double tuning) {
  const std::size_t k = basis.columns();
  if (moments.pairs() < static_cast<double>(k)) return Fit::failed(Status::too_few_pairs, k + 1);
  const std::optional<Vector> regular =
      basis.endogenous_columns() == 0 ? regular_solution(moments, tuning) : std::nullopt;
  Fit fit = regular ? Fit{.estimate = basis.coefficients(*regular)} : CoefficientsByTuning(moments, basis).at(tuning);
  fit.estimate.conservativeResize(k + 1);
  fit.estimate[k] = tuning;
  return fit;
}

Resampling resample_tuned(const Evidence& evidence, Partition partition) {
  const Basis& basis = evidence.basis();
  const std::optional<double>& given = evidence.plan().options().inference.tuning;
  const double tuning = given ? *given : evidence.once([&] { return choose_tuning(evidence); });
  return {evidence.edge_moments(partition),
          [&basis, tuning](const Sums& part) { return fit_at_tuning(Moments::of(part), basis, tuning); },
          basis.columns()};
}

ModelFit fit_tuned(const Evidence& evidence) {
  return {resample_tuned(evidence, Partition::blocks).refit(*evidence.edge_moments().total)};
}

}  // namespace

EstimatorSpec tuned_estimator() {
  return {.fit = fit_tuned,
          .offers = {Offer::block_sums, Offer::tile_sums},
          .own_terms = {{{"tuning", Scale::linear, Term::Kind::setting}}},
          .resampling = resample_tuned,
          .families = Families::gaussian};
}

}  // namespace bml
