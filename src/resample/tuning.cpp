#include "resample/tuning.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "estimate/profile.hpp"
#include "resample/intervals.hpp"
#include "resample/lost_terms.hpp"

namespace bml {
namespace {

constexpr std::size_t candidates = 19;
constexpr std::size_t zero_candidate = 5;

double candidate(std::size_t index) { return std::tanh((static_cast<double>(index) - zero_candidate) / 5); }
double ratio_of(double tuning) { return (1 + tuning) / (1 - tuning); }

}  // namespace

double choose_tuning(const Plan& plan, const Basis& basis, bool has_intercept) {
  const std::size_t k = basis.columns();
  const BlockMoments moments =
      BlockMoments::of_pairs(basis.rows(), plan.edges(), plan.small_blocks(), CrossingPairs::halved);
  std::vector<Matrix> replicates(candidates, Matrix(moments.blocks.size(), k));
  parallel_for(moments.blocks.size(), [&](std::size_t block) {
    const Profile profile(moments.without(block));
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
       terms_lost_with_a_block(BlockMoments::of_units(basis.rows(), plan.small_blocks()), basis))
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

Fit fit_tuned(const Moments& moments, const Basis& basis, double tuning) {
  const std::size_t k = basis.columns();
  if (moments.pairs() < static_cast<double>(k)) return Fit::failed(Status::too_few_pairs, k + 1);
  const Profile profile(moments);
  Fit fit{.estimate = Vector(k + 1)};
  fit.estimate << basis.coefficients(profile.coefficients(ratio_of(tuning))), tuning;
  fit.lose(basis.terms_along(profile.null_directions()));
  return fit;
}

}  // namespace bml
