#include "interval/tile_models.hpp"

#include <algorithm>
#include <cmath>

#include "bml/result.hpp"
#include "core/parallel.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"
#include "math/statistics.hpp"

namespace bml {

TileModels::TileModels(std::span<const Point3> centroids, std::span<const double> spreads)
    : distances_(centroids.size(), centroids.size()) {
  const std::size_t tiles = centroids.size();
  double total_apart = 0;
  std::vector<double> radii;
  for (std::size_t s = 0; s < tiles; ++s) {
    radii.push_back(std::sqrt(spreads[s]));
    for (std::size_t t = 0; t < tiles; ++t) {
      const double squared = squared_distance(centroids[s], centroids[t]);
      total_apart += std::sqrt(squared);
      distances_(t, s) = std::sqrt(squared + (spreads[s] + spreads[t]));
    }
  }
  const double longest = total_apart / static_cast<double>(tiles * tiles) / 1.6;
  const double shortest = std::max(median(std::move(radii)) / 2, longest / 1000);

  correlations_[0] = {0.3, {}, {}, 0};
  parallel_for(range_count, [&](std::size_t step) {
    ranges_[step] = shortest * std::pow(longest / shortest, static_cast<double>(step) / (range_count - 1));
    const Matrix smooth = kernel(ranges_[step]);
    // Each range has half the prior of the one before.
    const double prior = 0.7 * std::ldexp(1, static_cast<int>(range_count - 1 - step)) / 254;
    std::size_t model = 1 + 2 * step;
    for (const double nugget : {0.01, 0.3}) {
      const Matrix correlation = (1 - nugget) * smooth + nugget * Matrix::Identity(tiles, tiles);
      const Matrix root = inverse_root(correlation).value_or(Matrix::Constant(tiles, tiles, missing));
      Matrix factor = product_of(Matrix(root.transpose()), correlation).triangularView<Eigen::Upper>();
      correlations_[model++] = {prior, std::move(factor), root.transpose().reverse(),
                                -root.diagonal().array().log().sum()};
    }
  });
}

Matrix TileModels::kernel(double range) const {
  Matrix values(distances_.rows(), distances_.cols());
  for (Eigen::Index s = 0; s < values.cols(); ++s) {
    for (Eigen::Index t = 0; t <= s; ++t)
      values(s, t) = values(t, s) = std::exp(((distances_(s, s) + distances_(t, t)) / 2 - distances_(t, s)) / range);
  }
  return values;
}

Matrix TileModels::Correlation::whitened(const Matrix& columns) const {
  return factor.size() > 0 ? upper_times(reversed_inverse, Matrix(columns.colwise().reverse())) : columns;
}

Matrix TileModels::Correlation::colored(const Matrix& columns) const {
  return factor.size() > 0 ? upper_times(factor, columns) : columns;
}

const TileModels& tile_models_of(const Plan& plan) {
  return plan.once([&] { return TileModels(plan.tiles().centroids, plan.tiles().spreads); });
}

}  // namespace bml
