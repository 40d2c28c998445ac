#include "influence/tile_residuals.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "influence/tile_influence.hpp"
#include "linalg/products.hpp"

namespace bml {
namespace {

// Returns each tile's mean of z, in the basis. A tile without rows gets 0.
const Matrix& tile_means(const Sample& sample) {
  return sample.once([&] {
    const BlockSums& units = sample.unit_moments(Partition::tiles);
    Matrix means(units.blocks.size(), sample.basis().rows().width());
    for (std::size_t tile = 0; tile < units.blocks.size(); ++tile)
      means.row(tile) = Moments::of(*units.blocks[tile]).totals() / std::max(1.0, 2 * units.blocks[tile]->pairs());
    return means;
  });
}

// Averages the Pearson residuals by tile, weighted by the root of each row's information, since a badly predicted row
// has a huge residual but little influence. Tiles with little information are shrunk toward 0.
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

// Returns G G', where G holds the tiles' means of the absorbed groups' dummies, each dummy scaled to length 1.
Matrix products_of_group_means(const Sample& sample) {
  const Space& rows = sample.plan().rows();
  const Blocks tiles = blocks_of_rows(rows, sample.plan().tiles().blocks);
  Vector sizes = Vector::Zero(tiles.count);
  for (const std::uint32_t tile : tiles.of_unit) ++sizes[tile];
  Matrix products = Matrix::Zero(tiles.count, tiles.count);
  const OrthogonalSlopes slopes(sample.frame());
  const auto effects = groups_of_all_effects(sample.frame());
  for (std::size_t effect = 0; effect < effects.size(); ++effect) {
    const std::vector<std::uint32_t>& groups = *effects[effect];
    // For each group, its tiles with their sums. Rows come in the order of the map, so the last tile is tried first.
    std::vector<std::vector<std::pair<std::uint32_t, double>>> shares(*std::max_element(groups.begin(), groups.end()) +
                                                                      1);
    std::vector<double> squares(shares.size());
    for (Unit unit = 0; unit < rows.size(); ++unit) {
      const Unit row = rows.locations.row_of_unit[unit];
      const double value = slopes.value(effect, row);
      auto& own = shares[groups[row]];
      const auto found =
          std::find_if(own.rbegin(), own.rend(), [&](const auto& one) { return one.first == tiles.of_unit[unit]; });
      (found == own.rend() ? own.emplace_back(tiles.of_unit[unit], 0) : *found).second += value;
      squares[groups[row]] += value * value;
    }
    for (std::size_t group = 0; group < shares.size(); ++group) {
      const auto& own = shares[group];
      const double size = squares[group];
      if (size == 0) continue;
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
  const Matrix own = tile_means(sample)(Eigen::indexing::all, columns);
  // The constant's residual on those columns is added, at length 1, so that all columns are orthonormal over the rows.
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

TileResiduals tile_residuals_along(const Sample& sample, const Vector& weights) {
  Vector means = tile_means(sample) * weights;
  // Effects absorbed within tiles leave only rounding, or under weights nothing of the tiles' levels.
  const double residual_sd = weights.norm() / std::sqrt(static_cast<double>(sample.basis().rows().size()));
  if (sample.basis().has_unit_effects() || means.cwiseAbs().maxCoeff() < 1e-8 * residual_sd) means.setZero();
  return {std::move(means), sample.once_for_predictors([&] { return leading_trends(sample); })};
}

TileResiduals tile_residuals_of(const Sample& sample, Estimator estimator) {
  const Sample& linear = linearization_of(sample, estimator).sample;
  const Basis& basis = linear.basis();
  const Vector coefficients = fit_of(sample, estimator).estimate.head(basis.columns());
  TileResiduals residuals = tile_residuals_along(linear, basis.response_scale() * basis.residual_weights(coefficients));
  if (sample.family().discrete) residuals.means = working_tile_residuals(linear, coefficients);
  return residuals;
}

// With E the covariance of the coefficients' errors, fitting them lowers Rs by tr(Sxx E) and Rd by tr(Dxx E), which is
// large under long-range dependence. Returns how far adding back twice that would raise log(sigma2) and atanh(psi).
Vector downward_bias_of(const Sample& sample, Estimator estimator, const Matrix& error_covariance) {
  const std::vector<Term> terms = terms_of(estimator, sample.plan().options(), sample.basis().names());
  const std::vector<Status>& status = tile_influence_of(sample, estimator).status;
  const Linearization linear = linearization_of(sample, estimator);
  const Basis& basis = linear.sample.basis();
  const std::size_t k = basis.columns();
  Vector rises = Vector::Zero(terms.size());
  std::vector<Eigen::Index> judged;
  for (std::size_t term = 0; term < k; ++term) {
    if (status[term] == Status::ok) judged.push_back(static_cast<Eigen::Index>(term));
  }
  const auto can_rise = [](const Term& term) {
    return term.kind == Term::Kind::parameter && term.scale != Scale::linear;
  };
  if (judged.empty() || std::ranges::none_of(terms, can_rise)) return rises;

  const Matrix moves = basis.partialled_predictors(judged);
  const Matrix covariance = symmetric_product(product_of(moves, Matrix(error_covariance(judged, judged))), moves);
  const Vector weights = basis.residual_weights(fit_of(sample, estimator).estimate.head(k));
  const Moments& total = Moments::of(*resampling_of(linear.sample, linear.estimator, Partition::tiles).sums.total);
  const auto share_taken = [&](const Matrix& moments) {
    return 2 * moments.topLeftCorner(k, k).cwiseProduct(covariance).sum() / weights.dot(moments * weights);
  };
  for (std::size_t term = k; term < terms.size(); ++term) {
    if (!can_rise(terms[term])) continue;
    const double rise =
        terms[term].scale == Scale::log
            ? std::log1p(share_taken(total.combined(1, 1)))
            : (std::log1p(share_taken(total.sums())) - std::log1p(share_taken(total.differences()))) / 2;
    rises[term] = std::max(0.0, rise);
  }
  return rises;
}

}  // namespace bml
