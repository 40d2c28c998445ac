#pragma once

#include "influence/refits.hpp"

// These measure each tile's influence on a fit to moments. Each matrix here has a row for each tile.
namespace bml {

// How the coefficients of a fit to the moments M = aS + bD respond to the errors of each tile.
class TileSensitivity {
 public:
  // The tiles' moments must outlive it.
  TileSensitivity(const BlockSums& tiles, const Basis& basis, double of_sums, double of_differences);

  // A_t = Mxx^-1 a sum(x1 + x2), or its two-stage form, is the coefficients' response to adding 1 to tile t's errors.
  Matrix shifts() const;
  // h_t = g' Mxx^-1 M_t Mxx^-1 g is tile t's leverage on g'beta, for each column g of `gradients`.
  Matrix leverages(const Matrix& gradients) const;
  // Returns the total weight of each tile's pairs.
  Vector pairs() const;

 private:
  const BlockSums& tiles_;
  double of_sums_;
  double of_differences_;
  // This matrix maps a sum of z e, with e the errors, to the change in the user's coefficients.
  Matrix sensitivity_;
};

// Refits without each tile. The terms start with the coefficients, which `response` describes.
TileInfluence tile_influence_over(const Sample& sample, const Resampling& resampling, std::span<const Term> terms,
                                  const Vector& estimate, TileSensitivity response);

// Does the same for an estimator, and caches the result in the sample.
const TileInfluence& tile_influence_of(const Sample& sample, Estimator estimator);

}  // namespace bml
