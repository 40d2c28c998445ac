#include "influence/row_pairs.hpp"

#include <algorithm>

#include "core/names.hpp"
#include "linalg/products.hpp"
#include "pairs/profile.hpp"
#include "pairs/two_stage.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

// Least squares takes each row as half a pair with itself.
std::vector<WeightedPair> pairs_of_rows(const Sample& sample, const EstimatorSpec& estimator) {
  const Space& rows = sample.plan().rows();
  std::vector<WeightedPair> pairs;
  const auto add = [&](Pair pair, std::uint32_t times = 1) {
    const auto add_rows = [&](Unit first, Unit second) {
      pairs.push_back({{first, second}, static_cast<float>(times)});
    };
    rows.panel ? rows.panel->each_shared_period(pair, add_rows) : add_rows(pair.first, pair.second);
  };
  if (estimator.ignores_neighbors) {
    for (Unit unit = 0; unit < rows.size(); ++unit) pairs.push_back({{unit, unit}, 0.5});
  } else if (estimator.takes_every_edge) {
    sample.plan().edges().each_pair(add);
  } else {
    sample.pairing().each_pair(add);
  }
  return pairs;
}

struct RowPairs {
  explicit RowPairs(const Linearization& linear)
      : pairs(pairs_of_rows(linear.sample, spec_of(linear.estimator))),
        resampling(resampling_of(linear.sample, linear.estimator, Partition::blocks)),
        correlation(resampling.correlation_term
                        ? fit_of(linear.sample, linear.estimator).estimate[*resampling.correlation_term]
                        : 0) {}

  const UnitRows& rows() const { return Moments::of(*resampling.sums.total).rows(); }

  std::vector<WeightedPair> pairs;
  Resampling resampling;
  double correlation;
};

}  // namespace

Blocks clusters_as_blocks(const Clustering& clustering, const Basis& basis) {
  const std::size_t most = std::clamp<std::size_t>((1U << 27U) / Moments::bytes_for(basis.rows().width()), 128, 4096);
  std::vector<std::uint32_t> numbers(clustering.clusters.size());
  refine_groups(numbers, picked(clustering.clusters, basis.locations().row_of_unit));
  const std::size_t count = std::ranges::max(numbers) + std::size_t{1};
  for (std::uint32_t& number : numbers) number = number * std::min(most, count) / count;
  return {std::min(most, count), std::move(numbers)};
}

const Jackknife& jackknife_over_clusters(const Sample& sample, Estimator estimator, std::size_t clustering) {
  const auto refit_without_each = [&] {
    const Linearization linear = linearization_of(sample, estimator);
    const Basis& basis = linear.sample.basis();
    const RowPairs source(linear);
    const Blocks clusters = clusters_as_blocks(sample.frame().clusterings[clustering], basis);
    const BlockSums sums = linear.sample.row_pair_moments(
        source.pairs, source.rows(), clusters,
        spec_of(linear.estimator).takes_every_edge ? std::optional(source.correlation) : std::nullopt);
    const Refit refit = [&](const Sums& part) {
      return coefficients_under(metric_at(Moments::of(part), source.correlation), basis);
    };
    const auto find_lost = [&] { return sample.basis().terms_along(sample.directions_lost_with_rows(clusters)); };
    return jackknife_over({sums, refit}, sample.once_for_predictors(find_lost, clustering));
  };
  return sample.once(refit_without_each,
                     clustering * estimator_names.size() + static_cast<std::size_t>(resampled_as(estimator)));
}

// A pair's moments S + bD are (1 + b)/2 (z1 z1' + z2 z2') + (1 - b)/2 (z1 z2' + z2 z1'). A row's part is what
// multiplies its own residual.
Matrix influence_of_rows(const Sample& sample, Estimator estimator) {
  const Linearization linear = linearization_of(sample, estimator);
  const Basis& basis = linear.sample.basis();
  const RowPairs source(linear);
  const UnitRows& rows = source.rows();
  Moments total(rows);
  total.add(std::span<const WeightedPair>(source.pairs));
  const TwoStage stage(metric_at(total, source.correlation), basis);
  const double ratio = variance_ratio(source.correlation, 1);
  const auto whole_row = [&](Unit unit) {
    Vector row = Vector::Constant(rows.width(), rows.constant().value_or(0));
    row.tail(rows.stored()) = Eigen::Map<const Vector>(rows[unit], rows.stored());
    return row;
  };
  const std::vector<Unit>& row_of = basis.locations().row_of_unit;
  Matrix scores = Matrix::Zero(rows.width(), rows.size());
  for (const auto& [pair, weight] : source.pairs) {
    const Vector first = whole_row(pair.first);
    const Vector second = whole_row(pair.second);
    scores.col(row_of[pair.first]) += weight / 2 * ((1 + ratio) * first + (1 - ratio) * second);
    scores.col(row_of[pair.second]) += weight / 2 * ((1 + ratio) * second + (1 - ratio) * first);
  }
  const Vector weights = basis.response_scale() * stage.residual_weights();
  for (Unit unit = 0; unit < rows.size(); ++unit) scores.col(row_of[unit]) *= whole_row(unit).dot(weights);
  return product_of(product_of(basis.transform(), stage.sensitivity()), scores).transpose();
}

}  // namespace bml
