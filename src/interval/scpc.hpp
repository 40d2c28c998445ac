#pragma once

#include <vector>

#include "interval/tile_models.hpp"

namespace bml {

// Mueller and Watson's (2022) spatial correlation principal components, unconditional, on tiles. It is valid up to an
// average correlation of 0.03, and depends on the locations alone.
class Scpc {
 public:
  explicit Scpc(const TileModels& models);

  // Gives W = R sqrt(T / q) for q components R on T tiles. With u the deletion effects, the covariance is (W'u)'(W'u).
  const Matrix& weights() const { return weights_; }
  // Gives the largest p-value under any of the correlations considered.
  double p_value(double statistic) const { return size(weights_.cols(), statistic); }
  double critical_value(double level) const { return critical_value(weights_.cols(), level); }

 private:
  double size(Eigen::Index components, double critical) const;
  double critical_value(Eigen::Index components, double level) const;

  // The Cholesky factor of H'CH under each correlation C, with H = (1 / sqrt(T), R).
  std::vector<Matrix> factors_;
  Matrix weights_;
};

}  // namespace bml
