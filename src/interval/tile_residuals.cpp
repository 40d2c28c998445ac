#include "interval/tile_residuals.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "interval/tile_influence.hpp"

namespace bml {
namespace {

// Of z in the basis. A tile whose rows have all left has 0.
Matrix tile_means(const Sample& sample) {
  const BlockSums& units = sample.unit_moments(Partition::tiles);
  Matrix means(units.blocks.size(), sample.basis().rows().width());
  for (std::size_t tile = 0; tile < units.blocks.size(); ++tile)
    means.row(tile) = Moments::of(*units.blocks[tile]).totals() / std::max(1.0, 2 * units.blocks[tile]->pairs());
  return means;
}

// A badly predicted row has a huge Pearson residual and little influence, so rows count by their multipliers. Tiles
// that have little information are drawn toward 0.
Vector working_tile_residuals(const Sample& working, const Vector& coefficients) {
  const Basis& basis = working.basis();
  const Blocks tiles = blocks_of_rows(working.plan().rows(), working.plan().tiles().blocks);
  const std::vector<double> residuals = basis.residuals(coefficients);
  Matrix sums = Matrix::Zero(tiles.count, 3);
  for (Unit unit = 0; unit < residuals.size(); ++unit) {
    const double multiplier = basis.row_scale(unit);
    sums.row(tiles.of_unit[unit]) +=
        Eigen::RowVector3d(multiplier * multiplier * residuals[basis.locations().row_of_unit[unit]], multiplier, 1);
  }
  const double usual = sums.col(1).sum() / sums.col(2).sum();
  return sums.col(0).cwiseQuotient(sums.col(1).cwiseMax(usual / 2 * sums.col(2).cwiseMax(1)));
}

Vector tile_residuals(const Sample& sample, Estimator estimator) {
  const Sample& linear = linearization_of(sample, estimator).sample;
  const Basis& basis = linear.basis();
  const Vector coefficients = fit_of(sample, estimator).estimate.head(basis.columns());
  Vector residuals = sample.family().discrete
                         ? working_tile_residuals(linear, coefficients)
                         : Vector(basis.response_scale() * (tile_means(linear) * basis.residual_weights(coefficients)));
  // Effects absorbed within tiles leave only rounding, or under weights nothing of the tiles' levels.
  const double residual_sd = basis.response_scale() / std::sqrt(static_cast<double>(basis.rows().size()));
  if (basis.has_unit_effects() || residuals.cwiseAbs().maxCoeff() < 1e-8 * residual_sd) residuals.setZero();
  return residuals;
}

// The products of the tiles' means of the absorbed groups' dummies, each at length 1.
Matrix products_of_group_means(const Sample& sample) {
  const Space& rows = sample.plan().rows();
  const Blocks tiles = blocks_of_rows(rows, sample.plan().tiles().blocks);
  Vector sizes = Vector::Zero(tiles.count);
  for (const std::uint32_t tile : tiles.of_unit) ++sizes[tile];
  Matrix products = Matrix::Zero(tiles.count, tiles.count);
  for (const std::vector<std::uint32_t>& groups : sample.frame().absorbed_groups) {
    // For each group, its tiles with their counts. Rows come in the order of the map, so the last tile is tried first.
    std::vector<std::vector<std::pair<std::uint32_t, double>>> shares(*std::max_element(groups.begin(), groups.end()) +
                                                                      1);
    for (Unit unit = 0; unit < rows.size(); ++unit) {
      auto& own = shares[groups[rows.locations.row_of_unit[unit]]];
      const auto found =
          std::find_if(own.rbegin(), own.rend(), [&](const auto& one) { return one.first == tiles.of_unit[unit]; });
      ++(found == own.rend() ? own.emplace_back(tiles.of_unit[unit], 0) : *found).second;
    }
    for (const auto& own : shares) {
      double size = 0;
      for (const auto& [tile, count] : own) size += count;
      for (const auto& [s, in_s] : own) {
        for (const auto& [t, in_t] : own) products(t, s) += in_s * in_t / (size * sizes[s] * sizes[t]);
      }
    }
  }
  return products;
}

// Z: the leading directions of the tiles' means of the constant, the exogenous columns, the instruments and the dummies
// of absorbed effects, at most half as many as there are tiles.
Matrix leading_trends(const Sample& sample) {
  const std::vector<Eigen::Index>& columns = sample.basis().instrument_columns();
  const bool has_effects = sample.has_absorbed_groups() && !sample.basis().has_unit_effects();
  const Matrix own = tile_means(sample)(Eigen::all, columns);
  // What they leave of the constant joins them, at length 1, so that all columns are orthonormal over the rows.
  const Vector totals = Moments::of(*sample.unit_moments(Partition::tiles).total).totals()(columns);
  const auto units = static_cast<double>(sample.basis().rows().size());
  const double left = units - totals.squaredNorm();
  Matrix means(own.rows(), own.cols() + 1);
  means << own, (1 - (own * totals).array()) * (left > 1e-8 * units && !has_effects ? 1 / std::sqrt(left) : 0);

  const bool is_tall = means.rows() > means.cols() && !has_effects;
  Matrix products = is_tall ? Matrix(means.transpose() * means) : Matrix(means * means.transpose());
  if (has_effects) products += products_of_group_means(sample);
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(products);
  const Vector& squares = solver.eigenvalues();
  const Eigen::Index kept = std::min(means.rows() / 2, (squares.array() > 1e-12 * squares.maxCoeff()).count());
  Matrix trends = solver.eigenvectors().rightCols(kept);
  if (is_tall) trends = means * trends;
  return trends.colwise().normalized();
}

}  // namespace

const ResidualFit& residual_fit_of(const Sample& sample, Estimator estimator) {
  const Estimator resampled = resampled_as(estimator);
  const auto fit = [&] {
    const Sample& linear = linearization_of(sample, resampled).sample;
    return ResidualFit(tile_models_of(sample.plan()), tile_residuals(sample, resampled),
                       linear.once_for_predictors([&] { return leading_trends(linear); }));
  };
  return sample.once(fit, static_cast<std::size_t>(resampled));
}

}  // namespace bml
