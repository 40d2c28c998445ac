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
    // These are U, with U'U = C, and U'^-1 with rows and columns reversed (so upper triangular). They are empty for I.
    Matrix factor;
    Matrix reversed_inverse;
    double log_det_factor;

    // These transform X to Y with Y'Y = X'C^-1 X (whitened) or Y'Y = X'CX (colored).
    Matrix whitened(const Matrix& columns) const;
    Matrix colored(const Matrix& columns) const;
  };

  // A tile's spread v is the mean squared distance of its units from its centroid.
  TileModels(std::span<const Point3> centroids, std::span<const double> spreads);

  // d_st = sqrt(D_st^2 + v_s + v_t) is the RMS distance between the units of two tiles whose centroids are D_st apart.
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
