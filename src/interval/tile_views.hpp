#pragma once

#include <array>
#include <vector>

#include "interval/tile_models.hpp"

namespace bml {

// The error of some estimates, as a mixture of one t distribution for each of the tiles' models.
struct Mixture {
  Matrix mean_covariance() const;
  // Of the hypothesis that the estimates are so far from the truth. Missing if a covariance of several is singular.
  double p_value(const Vector& gaps) const;
  // For one estimate: the gap whose p-value is 1 - level, or `least` if that is wider.
  double half_width(double level, double least = 0) const;

  std::array<double, TileModels::count> weights{};
  std::array<Matrix, TileModels::count> covariances{};
  double df = 0;
};

// Two ways to judge how far the tiles' correlation reaches: from the estimates' influence, and from the residuals.
// Either alone fails in some designs.
class TileViews {
 public:
  // u, A, e and Z, as in TileInfluence. The models must outlive it.
  TileViews(const TileModels& models, const Matrix& deletions, const Matrix& shifts, const Vector& residuals,
            const Matrix& trends);

  // For linear functions of some terms. `gradients` has a row for each of those terms and a column for each function.
  Mixture by_influence(const std::vector<Eigen::Index>& terms, const Matrix& gradients) const;
  Mixture by_errors(const std::vector<Eigen::Index>& terms, const Matrix& gradients) const;
  // The error view's mean covariance of all terms.
  Matrix error_covariance() const;

  // The error view's weight on the longest range.
  double unit_root_weight() const { return error_weights_.rbegin()[0] + error_weights_.rbegin()[1]; }

 private:
  struct UnderModel {
    // What GLS on a constant leaves of u, whitened; and log(|C| 1'C^-1 1) / 2.
    Matrix influence;
    double log_volume = 0;
    // sqrt(Q) UA, whose square is the part of the covariance that comes from the tiles' mean errors.
    Matrix between;
  };

  const TileModels& models_;
  // w = u - eA.
  Matrix within_;
  std::array<UnderModel, TileModels::count> under_{};
  std::array<double, TileModels::count> error_weights_{};
  double error_df_;
};

}  // namespace bml
