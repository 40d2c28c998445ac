#pragma once

#include "influence/refits.hpp"

// These measure each tile's influence on a fit to moments. Each matrix here has a row for each tile.
namespace bml {

// How the coefficients of a fit to the moments M = aS + bD respond to the errors of each tile.
class TileSensitivity {
 public:
  // The tiles' moments must outlive it.
  TileSensitivity(const BlockSums& tiles, const Basis& basis, double of_sums, double of_differences);
  // Describes other estimates from the same moments. `sensitivity` has a row for each, as sensitivity_ has.
  TileSensitivity(const BlockSums& tiles, double of_sums, double of_differences, Matrix sensitivity)
      : tiles_(tiles), of_sums_(of_sums), of_differences_(of_differences), sensitivity_(std::move(sensitivity)) {}

  // A_t = Mxx^-1 a sum(x1 + x2), or its two-stage form, is the coefficients' response to adding 1 to tile t's errors.
  Matrix shifts() const;
  // h_t = g' Mxx^-1 M_t Mxx^-1 g is tile t's leverage on g'beta, for each column g of `gradients`.
  Matrix leverages(const Matrix& gradients) const;
  // Gives TileInfluence::echoes_on. The basis must be the one that it was made with.
  Matrix echoes(const Vector& gradient, const Basis& basis) const;
  // Returns the total weight of each tile's pairs.
  Vector pairs() const;

 private:
  const BlockSums& tiles_;
  double of_sums_;
  double of_differences_;
  // This matrix maps a sum of z e, with e the errors, to the change in the user's coefficients.
  Matrix sensitivity_;
};

// Gives the b of an estimator's moments M = S + bD, at the correlation of its fit.
double weight_of_differences(const Sample& sample, Estimator estimator);

// Describes an estimator on tiles or on blocks. Outside the Gaussian family, the moments are those of the linear
// regression that behaves like it.
TileSensitivity sensitivity_of(const Sample& sample, Estimator estimator, Partition partition);

// Refits without each tile. The terms start with the coefficients, which `response` describes.
TileInfluence tile_influence_over(const Sample& sample, const Resampling& resampling, std::span<const Term> terms,
                                  const Vector& estimate, TileSensitivity response);

// Does the same for an estimator, and caches the result in the sample.
const TileInfluence& tile_influence_of(const Sample& sample, Estimator estimator);

// Gives each coefficient's estimate less its refit, with a row for each block or tile.
Matrix coefficient_deletions(const Sample& sample, Estimator estimator, Partition partition);

}  // namespace bml
