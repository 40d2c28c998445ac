#pragma once

#include <vector>

#include "interval/tile_models.hpp"

namespace bml {

// Mueller and Watson's (2022) spatial correlation principal components, on tiles. It is valid up to an average
// correlation of 0.03, and depends on the locations alone.
class Scpc {
 public:
  // The distribution of the t statistic at its worst, over some correlations of the tiles.
  class WorstCase {
   public:
    // With a the tiles' errors, the columns H give as H'a the estimate's error over sqrt(T), and then its components.
    WorstCase(const Matrix& columns, std::span<const Matrix> correlations);

    // These use all components, or the first few.
    double p_value(double statistic) const { return size(factors_[0].rows() - 1, statistic); }
    double critical_value(double level) const { return critical_value(factors_[0].rows() - 1, level); }
    double critical_value(Eigen::Index components, double level) const;

   private:
    double size(Eigen::Index components, double critical) const;

    // The Cholesky factor of H'CH under each correlation C.
    std::vector<Matrix> factors_;
  };

  explicit Scpc(const TileModels& models);

  // Gives W = R sqrt(T / q) for q components R on T tiles. With u the deletion effects, the covariance is (W'u)'(W'u).
  Matrix weights() const;
  // This holds if the tiles' u are alike in variance.
  WorstCase unconditional() const;
  // This holds if each tile's errors follow the predictor within it (Mueller and Watson 2023). It takes the tiles'
  // shares of the leverage, and TileInfluence::echoes_on.
  WorstCase conditional(const Vector& shares, const Matrix& echoes) const;

 private:
  std::vector<Matrix> correlations_;
  Matrix components_;
};

}  // namespace bml
