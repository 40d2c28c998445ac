#pragma once

#include "interval/task.hpp"
#include "interval/tile_views.hpp"

// What the intervals for long-range dependence start from. Matrices have a row for each tile.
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

// How an estimator's terms, each on its scale, depend on the tiles.
struct TileInfluence {
  // Refits without each tile. The terms start with the coefficients, which `response` describes.
  TileInfluence(const Sample& sample, const Resampling& resampling, std::span<const Term> terms, const Vector& estimate,
                TileResponse coefficients);

  // The same of linear functions of the terms, each a column of weights.
  TileEffects of_functions(const Matrix& gradients) const;

  TileResponse response;
  std::size_t coefficient_count;
  // Missing where a term's status is not ok.
  TileEffects effects;
  std::vector<Status> status;
};

// Each column of leverages, rescaled so that it adds up to the squares of that column of deletions. Those of several
// parts of one estimate can then be added.
Matrix comparable_leverages(const Matrix& leverages, const Matrix& deletions);

// Each is computed once: for the plan, and for the estimator's resampling.
const TileModels& tile_models_of(const Plan& plan);
const TileInfluence& tile_influence_of(const Sample& sample, Estimator estimator);

// d scale / d value of each term, at the task's estimate.
Vector scale_slopes(const IntervalTask& task);

}  // namespace bml
