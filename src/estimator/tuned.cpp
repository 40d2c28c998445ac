// The pairwise GLS estimate beta(c) = Mxx(c)^-1 Mxy(c) is unbiased for any working correlation c in place of the true
// psi. This estimator uses every pair of neighbors once, with the c that makes the slopes most precise.
#include <algorithm>
#include <cmath>
#include <set>

#include "core/parallel.hpp"
#include "estimator/spec.hpp"
#include "linalg/whitening.hpp"
#include "pairs/pair_fit.hpp"
#include "pairs/profile.hpp"
#include "pairs/two_stage.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

// The values of c to try. They start at psi: small blocks miss the variance between places, so a lower c can look more
// precise than it is.
std::vector<double> candidates_for(const Sample& sample) {
  std::vector<double> grid;
  for (int step = -5; step <= 13; ++step) grid.push_back(step / 5.0);
  grid.insert(grid.end(), {3, 3.5, 4, 5});
  const Fit of_edges = estimate_pairs(Moments::of(*sample.edge_moments().total), sample.basis());
  const double psi = of_edges.estimate(Eigen::indexing::last);
  const double least = std::min(std::atanh(std::isnan(psi) ? 0 : psi) - 0.1, grid.back());
  std::vector<double> candidates;
  for (const double value : grid) {
    if (value >= least) candidates.push_back(std::tanh(value));
  }
  return candidates;
}

// The blocks for choosing c have about 50 units. Each costs k^2 memory and k^3 time, and a few hundred are enough.
const Blocks& small_blocks(const Plan& plan) {
  const std::size_t most = std::min<std::size_t>(512, 25'000'000 / (plan.columns() * plan.columns() * plan.columns()));
  return plan.compact(std::max(plan.blocks().count, std::min(most, plan.space().size() / 50)));
}

// Computes the coefficients from the pairs' moments at any c. Those that are not identified are missing.
class CoefficientsByTuning {
 public:
  CoefficientsByTuning(const Moments& moments, const Basis& basis) : moments_(moments), basis_(basis) {
    if (basis.endogenous_columns() == 0) profile_.emplace(moments);
  }

  Fit at(double tuning) const {
    if (!profile_) return coefficients_under(metric_at(moments_, tuning), basis_);
    Fit fit{.estimate = basis_.coefficients(profile_->coefficients(variance_ratio(tuning, 1)))};
    fit.lose(basis_.terms_along(profile_->null_directions()));
    return fit;
  }

 private:
  const Moments& moments_;
  const Basis& basis_;
  std::optional<Profile> profile_;
};

// Lists the coefficients whose variance a few small blocks decide, since those alone hold a predictor's rare values.
// Some c would make that variance tiny by chance. If that leaves no slope to choose c, six blocks are enough.
std::vector<std::size_t> terms_of_few_blocks(const Sample& sample) {
  constexpr std::size_t many = 20;
  std::optional<Blocks> blocks;
  std::vector<std::size_t> counts;
  for (const RareValues& rare : sample.rare_values()) {
    if (!rare.empty() && !blocks) blocks = blocks_of_rows(sample.plan().rows(), small_blocks(sample.plan()));
    std::set<std::uint32_t> holders;
    for (auto next = rare.begin(); next != rare.end() && holders.size() < many; ++next)
      holders.insert(blocks->of_unit[sample.plan().rows().locations.unit_of_row[next->first]]);
    counts.push_back(rare.empty() ? many : holders.size());
  }
  if (!blocks) return {};
  std::size_t enough = std::min<std::size_t>(many, blocks->count / 2);
  if (std::ranges::max(counts) < enough) enough = std::min<std::size_t>(enough, 6);
  std::vector<std::size_t> terms;
  for (std::size_t predictor = 0; predictor < counts.size(); ++predictor) {
    if (counts[predictor] < enough) terms.push_back(predictor + (sample.frame().intercept ? 1 : 0));
  }
  return terms;
}

// Chooses the c with the least mean log variance of the slopes in a jackknife over small blocks, ignoring terms that
// some deletion leaves unidentified or that rest on a few blocks. `empty` says which rows are paired.
double most_precise_tuning(const Sample& sample, const Moments& empty) {
  const Plan& plan = sample.plan();
  const Basis& basis = sample.basis();
  const std::size_t k = basis.columns();
  const std::vector<double>& candidates = sample.once([&] { return candidates_for(sample); });
  const BlockSums moments = sample.halved_edge_moments(empty, small_blocks(plan));
  std::vector<Matrix> replicates(candidates.size(), Matrix(moments.blocks.size(), k));
  parallel_for(moments.blocks.size(), [&](std::size_t block) {
    const std::unique_ptr<Sums> rest = moments.without(block);
    const CoefficientsByTuning coefficients(Moments::of(*rest), basis);
    for (std::size_t index = 0; index < candidates.size(); ++index)
      replicates[index].row(block) = coefficients.at(candidates[index]).estimate;
  });

  std::vector<bool> has_say(k);
  for (std::size_t term = sample.frame().intercept && k > 1 ? 1 : 0; term < k; ++term)
    has_say[term] = !replicates[0].col(term).hasNaN();
  for (const std::size_t term : sample.once_for_predictors(
           [&] { return basis.terms_along(sample.directions_lost_at_fixed_effects(small_blocks(plan))); }))
    has_say[term] = false;
  for (const std::size_t term : sample.once_for_predictors([&] { return terms_of_few_blocks(sample); }))
    has_say[term] = false;

  const auto loss = [&](std::size_t index) {
    const Vector spread =
        (replicates[index].rowwise() - column_means(replicates[index]).transpose()).colwise().squaredNorm();
    double sum = 0;
    for (std::size_t term = 0; term < k; ++term) sum += has_say[term] ? std::log(spread[term]) : 0;
    return sum;
  };
  // Where nothing tells the candidates apart, c stays at the first, which is next to psi.
  double best = candidates[0];
  double least = loss(0) - 1e-9;
  for (std::size_t index = 1; index < candidates.size(); ++index) {
    if (const double value = loss(index); value < least) {
      least = value;
      best = candidates[index];
    }
  }
  return best;
}

// The chosen c, and with fixed effects the data after those are swept out under the weights that c implies.
struct Tuning {
  double value;
  std::optional<UnitRows> swept{};
};

// The sweep depends on c, and the best c on the sweep, so they take turns. Sweeping for every candidate would cost far
// more, and any c gives unbiased slopes.
Tuning choose_tuning(const Sample& sample) {
  constexpr int most_sweeps = 3;
  const Basis& basis = sample.basis();
  const std::optional<double>& given = sample.plan().options().inference.tuning;
  Tuning tuning{given ? *given : most_precise_tuning(sample, basis.pair_moments())};
  if (!sample.has_absorbed_groups()) return tuning;
  UnitRows& rows = tuning.swept.emplace(basis.rows());
  for (int sweeps = 1;; ++sweeps) {
    sample.pair_absorber().sweep(rows, tuning.value);
    if (given || sweeps == most_sweeps) return tuning;
    const double better = most_precise_tuning(sample, Moments(rows, {basis.panel()}));
    if (std::exchange(tuning.value, better) == better) return tuning;
  }
}

// Solves for the coefficients at one c without building a Profile. Gives nothing if the equations are near singular.
std::optional<Vector> regular_solution(const Moments& moments, double tuning) {
  const Eigen::Index k = moments.width() - 1;
  Matrix metric(k + 1, k + 1);
  moments.write_upper(1, variance_ratio(tuning, 1), metric);
  const std::optional<Matrix> root = root_if_regular(metric.topLeftCorner(k, k));
  if (!root) return std::nullopt;
  return *root * (root->transpose() * metric.col(k).head(k));
}

// The estimate lists the coefficients at c, and then c itself.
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

// At c = 1 only the differences count. The sums of stacked pairs are swept out, so that is the fit at c = 0 too.
Resampling resample_differences(const Sample& sample, Partition partition) {
  return {sample.edge_moments(partition), [&basis = sample.basis()](const Sums& part) {
            Fit fit = fit_at_tuning(Moments::of(part), basis, 0);
            if (fit.status == Status::ok) fit.estimate[basis.columns()] = 1;
            return fit;
          }};
}

Resampling resample_tuned(const Sample& sample, Partition partition) {
  if (sample.has(Feature::border)) return resample_differences(sample, partition);
  const Basis& basis = sample.basis();
  const Tuning& tuning = sample.once([&] { return choose_tuning(sample); });
  const auto sum_swept = [&] { return sample.edge_moments_of(*tuning.swept, tuning.value, partition); };
  return {tuning.swept ? sample.once(sum_swept, static_cast<std::size_t>(partition)) : sample.edge_moments(partition),
          [&basis, c = tuning.value](const Sums& part) { return fit_at_tuning(Moments::of(part), basis, c); },
          basis.columns()};
}

ModelFit fit_tuned(const Sample& sample) {
  const Resampling resampling = resample_tuned(sample, Partition::blocks);
  return {resampling.refit(*resampling.sums.total)};
}

}  // namespace

EstimatorSpec tuned_estimator() {
  return {.fit = fit_tuned,
          .own_terms = {{{"tuning", Scale::linear, Term::Kind::setting}}},
          .resampling = resample_tuned,
          .support = {.takes = linear_features + Features{Feature::border},
                      .advice = {{Feature::non_gaussian, "It is linear in the response. Use pooled."}}},
          .takes_every_edge = true};
}

}  // namespace bml
