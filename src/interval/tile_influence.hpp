#pragma once

#include "interval/task.hpp"
#include "interval/tile_models.hpp"

// What the intervals for long-range dependence start from. Matrices have a row for each tile.
namespace bml {

struct TileInfluence {
  // u: the estimate less the refit without the tile, on each term's scale. Missing where a term's status is not ok.
  Matrix deletions;
  std::vector<Status> status;
  // A: how the estimate moves when all of the tile's errors rise by 1.
  Matrix shifts;
  // e: the mean residual.
  Vector residuals;
};

// Each is computed once: for the plan, for the estimator's resampling, and for the predictors.
const TileModels& tile_models_of(const Plan& plan);
const TileInfluence& tile_influence_of(const Evidence& evidence, Estimator estimator);
// Z: the leading directions of the tiles' means of (1, X), with any instruments in place of the endogenous columns, at
// most half as many as there are tiles.
const Matrix& tile_trends_of(const Evidence& evidence);

// d scale / d value of each term, at the task's estimate.
Vector scale_slopes(const IntervalTask& task);

}  // namespace bml
