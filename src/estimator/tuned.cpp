// With any fixed c in place of psi, beta(c) = Mxx(c)^-1 Mxy(c) is unbiased. This estimator takes every edge once, and
// the c that makes the slopes most precise.
#include <cmath>

#include "core/parallel.hpp"
#include "estimator/spec.hpp"
#include "evidence/evidence.hpp"
#include "evidence/lost_terms.hpp"
#include "model/profile.hpp"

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

// The c, among tanh(-1, -0.8, ..., 2.6), with the least mean log variance of the slopes when each small block is
// deleted in turn. Terms that a deletion loses have no say.
double choose_tuning(const Plan& plan, const Basis& basis, bool has_intercept) {
  const std::size_t k = basis.columns();
  const BlockSums moments =
      BlockSums::of_pairs(Moments(basis.rows()), plan.edges(), small_blocks(plan), CrossingPairs::halved);
  std::vector<Matrix> replicates(candidates, Matrix(moments.blocks.size(), k));
  parallel_for(moments.blocks.size(), [&](std::size_t block) {
    const Profile profile(Moments::of(*moments.without(block)));
    const std::vector<std::size_t> lost = basis.terms_along(profile.null_directions());
    for (std::size_t index = 0; index < candidates; ++index) {
      replicates[index].row(block) = basis.coefficients(profile.coefficients(ratio_of(candidate(index))));
      for (const std::size_t term : lost) replicates[index](block, term) = missing;
    }
  });

  std::vector<bool> has_say(k);
  for (std::size_t term = has_intercept && k > 1 ? 1 : 0; term < k; ++term)
    has_say[term] = !replicates[0].col(term).hasNaN();
  for (const std::size_t term :
       terms_lost_with_a_block(BlockSums::of_units(Moments(basis.rows()), small_blocks(plan)), basis))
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

// The coefficients at c, and then c.
Fit fit_at_tuning(const Moments& moments, const Basis& basis, double tuning) {
  const std::size_t k = basis.columns();
  if (moments.pairs() < static_cast<double>(k)) return Fit::failed(Status::too_few_pairs, k + 1);
  const Profile profile(moments);
  Fit fit{.estimate = Vector(k + 1)};
  fit.estimate << basis.coefficients(profile.coefficients(ratio_of(tuning))), tuning;
  fit.lose(basis.terms_along(profile.null_directions()));
  return fit;
}

Resampling resample_tuned(const Evidence& evidence, Partition partition) {
  const Basis& basis = evidence.basis();
  const double tuning =
      evidence.once([&] { return choose_tuning(evidence.plan(), basis, evidence.frame().intercept); });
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
          .needs_linear_model = true};
}

}  // namespace bml
