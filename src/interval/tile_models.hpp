#pragma once

#include <array>
#include <span>

#include "linalg/matrix.hpp"
#include "plan/plan.hpp"

namespace bml {

// Working models of the correlation between tiles: none, and then seven ranges, each with a small and a large nugget.
// They depend on the locations alone.
class TileModels {
 public:
  static constexpr std::size_t range_count = 7;
  static constexpr std::size_t count = 1 + 2 * range_count;

  struct Correlation {
    double prior;
    // U, with U'U = C; and U'^-1 with its rows and columns reversed, which is upper triangular too. Empty for I.
    Matrix factor;
    Matrix reversed_inverse;
    double log_det_factor;

    // Columns whose products are those of these columns under C^-1, and under C.
    Matrix whitened(const Matrix& columns) const;
    Matrix colored(const Matrix& columns) const;
  };

  // As in Tiles.
  TileModels(std::span<const Point3> centroids, std::span<const double> spreads);

  // d_st = sqrt(D_st^2 + v_s + v_t): the root mean square distance between the units of two tiles.
  const Matrix& distances() const { return distances_; }
  // K_st = exp(((d_ss + d_tt) / 2 - d_st) / range).
  Matrix kernel(double range) const;
  const std::array<double, range_count>& ranges() const { return ranges_; }
  const Correlation& operator[](std::size_t model) const { return correlations_[model]; }

 private:
  Matrix distances_;
  std::array<double, range_count> ranges_{};
  std::array<Correlation, count> correlations_{};
};

// These are computed once for the plan.
const TileModels& tile_models_of(const Plan& plan);

}  // namespace bml
