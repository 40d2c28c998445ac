#include "influence/tile_influence.hpp"

#include "core/parallel.hpp"
#include "linalg/products.hpp"
#include "pairs/profile.hpp"
#include "pairs/two_stage.hpp"

namespace bml {

double weight_of_differences(const Sample& sample, Estimator estimator) {
  const Resampling resampling = resampling_of(sample, estimator, Partition::blocks);
  const Fit& fit = fit_of(sample, estimator);
  const bool is_correlated = resampling.correlation_term && fit.status == Status::ok;
  return variance_ratio(is_correlated ? fit.estimate[*resampling.correlation_term] : 0,
                        Moments::of(*resampling.sums.total).contrasts());
}

TileSensitivity sensitivity_of(const Sample& sample, Estimator estimator, Partition partition) {
  const Linearization linear = linearization_of(sample, estimator);
  return {resampling_of(linear.sample, linear.estimator, partition).sums, linear.sample.basis(), 1,
          weight_of_differences(linear.sample, linear.estimator)};
}

TileSensitivity::TileSensitivity(const BlockSums& tiles, const Basis& basis, double of_sums, double of_differences)
    : tiles_(tiles),
      of_sums_(of_sums),
      of_differences_(of_differences),
      sensitivity_(
          upper_times(basis.transform(),
                      TwoStage(Moments::of(*tiles.total).combined(of_sums, of_differences), basis).sensitivity())) {}

Matrix TileSensitivity::shifts() const {
  Matrix totals(tiles_.blocks.size(), sensitivity_.cols());
  for (std::size_t tile = 0; tile < tiles_.blocks.size(); ++tile)
    totals.row(tile) = of_sums_ * Moments::of(*tiles_.blocks[tile]).totals();
  return product_of(totals, sensitivity_.transpose());
}

Matrix TileSensitivity::leverages(const Matrix& gradients) const {
  const Matrix weights = product_of(Matrix(sensitivity_.transpose()), gradients);
  Matrix leverages(tiles_.blocks.size(), gradients.cols());
  parallel_chunks(tiles_.blocks.size(), 16, [&](Chunk chunk) {
    for (std::size_t tile = chunk.begin; tile < chunk.end; ++tile) {
      const Matrix moments = Moments::of(*tiles_.blocks[tile]).combined(of_sums_, of_differences_);
      leverages.row(tile) = product_of(moments, weights).cwiseProduct(weights).colwise().sum().cwiseMax(0);
    }
  });
  return leverages;
}

// With w the function's weights on z, errors of z'w in tile t move the coefficients by the sensitivity times M_t w, and
// that takes w'M_s times the move from the score of tile s.
Matrix TileSensitivity::echoes(const Vector& gradient, const Basis& basis) const {
  const Vector weights = sensitivity_.transpose() * gradient;
  Matrix products(weights.size(), tiles_.blocks.size());
  for (std::size_t tile = 0; tile < tiles_.blocks.size(); ++tile)
    products.col(tile) = Moments::of(*tiles_.blocks[tile]).combined(of_sums_, of_differences_) * weights;
  const Matrix moves = upper_times(basis.inverse_transform(), product_of(sensitivity_, products));
  return product_of(Matrix(products.topRows(moves.rows()).transpose()), moves) / (weights.transpose() * products).sum();
}

Vector TileSensitivity::pairs() const {
  Vector pairs(tiles_.blocks.size());
  for (std::size_t tile = 0; tile < tiles_.blocks.size(); ++tile) pairs[tile] = tiles_.blocks[tile]->pairs();
  return pairs;
}

TileInfluence tile_influence_over(const Sample& sample, const Resampling& resampling, std::span<const Term> terms,
                                  const Vector& estimate, TileSensitivity response) {
  const std::size_t k = sample.basis().columns();
  Jackknife refits = jackknife_over(resampling, sample.lost_terms(Partition::tiles));
  std::vector<Status>& status = refits.status;
  TileEffects effects{.deletions = std::move(refits.replicates)};
  const Vector pairs = response.pairs();
  for (std::size_t term = 0; term < terms.size(); ++term) {
    auto deletions = effects.deletions.col(term);
    const double center = to_scale(estimate[term], terms[term].scale);
    for (double& value : deletions) value = center - to_scale(value, terms[term].scale);
    // Re-estimating absorbed effects shrinks the residuals in every refit. That shift is not noise, so it is removed.
    if (term >= k && sample.has_absorbed_groups()) deletions -= deletions.sum() / pairs.sum() * pairs;
    if (status[term] == Status::ok && !deletions.allFinite()) status[term] = Status::refit_failed;
  }
  effects.shifts = Matrix::Zero(pairs.size(), terms.size());
  effects.shifts.leftCols(k) = response.shifts();
  effects.leverages = pairs.replicate(1, terms.size());
  effects.leverages.leftCols(k) = response.leverages(Matrix::Identity(k, k));
  return {std::move(effects), std::move(status), k,
          [own = std::move(response)](const Matrix& gradients) { return own.leverages(gradients); }, pairs};
}

const TileInfluence& tile_influence_of(const Sample& sample, Estimator estimator) {
  const Estimator resampled = resampled_as(estimator);
  const auto measure = [&] {
    const TileSensitivity response = sensitivity_of(sample, resampled, Partition::tiles);
    TileInfluence influence = tile_influence_over(sample, resampling_of(sample, resampled, Partition::tiles),
                                                  terms_of(resampled, sample.plan().options(), sample.basis().names()),
                                                  fit_of(sample, resampled).estimate, response);
    influence.echoes_on = [response, &basis = linearization_of(sample, resampled).sample.basis()](
                              const Vector& gradient) { return response.echoes(gradient, basis); };
    return influence;
  };
  return sample.once(measure, static_cast<std::size_t>(resampled));
}

Matrix coefficient_deletions(const Sample& sample, Estimator estimator, Partition partition) {
  const auto k = static_cast<Eigen::Index>(sample.basis().columns());
  if (partition == Partition::tiles) return tile_influence_of(sample, estimator).effects.deletions.leftCols(k);
  return (-jackknife_of(sample, estimator).replicates.leftCols(k)).rowwise() +
         fit_of(sample, estimator).estimate.head(k).transpose();
}

}  // namespace bml
