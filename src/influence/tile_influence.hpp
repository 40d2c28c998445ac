#pragma once

#include "influence/refits.hpp"

// How a fit to moments depends on the tiles. Each matrix here has a row for each tile.
namespace bml {

// How the coefficients of a fit to the moments M = aS + bD respond to the errors of each tile.
class TileResponse {
 public:
  // The tiles' moments must outlive it.
  TileResponse(const BlockSums& tiles, const Basis& basis, double of_sums, double of_differences);

  // A_t = Mxx^-1 a sum(x1 + x2), or with instruments its two-stage form.
  Matrix shifts() const;
  // h_t = g' Mxx^-1 M_t Mxx^-1 g, for each column g of weights on the coefficients.
  Matrix leverages(const Matrix& gradients) const;
  // The weight of each tile's pairs.
  Vector pairs() const;

 private:
  const BlockSums& tiles_;
  double of_sums_;
  double of_differences_;
  // What a sum of z e adds to the coefficients.
  Matrix sensitivity_;
};

// Refits without each tile. The terms start with the coefficients, which `response` describes.
TileInfluence tile_influence_over(const Sample& sample, const Resampling& resampling, std::span<const Term> terms,
                                  const Vector& estimate, TileResponse response);

// The same for an estimator. It is computed once for the sample.
const TileInfluence& tile_influence_of(const Sample& sample, Estimator estimator);

}  // namespace bml
