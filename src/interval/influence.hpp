#pragma once

#include <functional>
#include <vector>

#include "bml/result.hpp"
#include "core/lazy.hpp"
#include "neighbors/near_products.hpp"
#include "partition/blocks.hpp"

// All that an interval knows of an estimator: how its estimate responds when parts of the data change.
namespace bml {

// The estimates when each block is deleted in turn, and the variance that follows.
struct Jackknife {
  // Gives the covariance, with the rows and columns of terms whose status is not ok made missing.
  Matrix known_covariance() const;

  // There is a row for each block. A term that is lost with a block has some value there, which serves only for the
  // contrasts that are not.
  Matrix replicates;
  Matrix covariance;
  std::vector<Status> status;
};

struct BootstrapSample {
  // There is a row for each draw of blocks.
  const Matrix& replicates;
  // The estimate that was resampled. The replicates are shifted from it to the estimate that gets the interval.
  const Vector& center;
  const Jackknife& jackknife;
};

// How some estimates depend on the tiles. Each matrix has a row for each tile and a column for each estimate.
struct TileEffects {
  // The deletion effect u is the estimate minus the estimate refitted without the tile.
  Matrix deletions;
  // The shift A is how far the estimate moves when all of the tile's errors rise by 1.
  Matrix shifts;
  // The leverage h is proportional to the variance that u would have under independent errors.
  Matrix leverages;
};

// How an estimator's terms depend on the tiles, with each term on its own scale. The coefficients come first.
struct TileInfluence {
  // Gives the effects of linear functions of the terms, each of which is a column of weights.
  TileEffects of_functions(const Matrix& gradients) const;

  // As in Jackknife, those of a term whose status is not ok serve only for contrasts.
  TileEffects effects;
  std::vector<Status> status;
  std::size_t coefficient_count;
  // Gives the tiles' leverages on linear functions of the coefficients.
  std::function<Matrix(const Matrix& gradients)> leverages_on;
  // The weight of each tile's pairs serves as its leverage on the other terms.
  Vector pairs;
  // Fitting takes a part of each tile's errors out of the others' residuals. For a function of the coefficients, entry
  // (s, t) is what tile s's score so loses when tile t's is its leverage, as a share of all leverage. It may be null.
  std::function<Matrix(const Vector& gradient)> echoes_on{};
};

// Rescales each column of leverages so that it adds up to the squares of that column of deletions. The leverages of
// several parts of one estimate can then be added.
Matrix comparable_leverages(const Matrix& leverages, const Matrix& deletions);

struct TileResiduals {
  // The mean residual of each tile.
  Vector means;
  // The columns are the tile-level regressors that the fit has already taken out of those means.
  const Matrix& trends;
};

// The estimate's error as a sum over the rows: `transform` times the sum of their scores.
struct RowInfluence {
  UnitValues write_score;
  Matrix transform;
  // The rows less the coefficients and the absorbed effects.
  double residual_df = missing;
};

struct ClusterDesign {
  // With two ways of clustering, their crossing is a third that is subtracted.
  struct Way {
    double sign;
    Members clusters;
  };

  std::vector<Way> ways{};
  // The fewest clusters of any way, and the factor on the covariance for small samples.
  double count = missing;
  double correction = missing;
};

// Each part is computed when it is first asked for. An estimator supplies only those that its spec names.
class Influence {
 public:
  Influence() = default;
  Influence(const Influence&) = delete;
  Influence& operator=(const Influence&) = delete;
  virtual ~Influence() = default;

  // Gives a row of estimates for each coding that could be fitted.
  virtual Matrix by_coding() const = 0;
  virtual RowInfluence by_row() const = 0;
  virtual const ClusterDesign& clusters() const = 0;
  virtual const Jackknife& jackknife() const = 0;
  virtual BootstrapSample bootstrap() const = 0;

  virtual const TileInfluence& by_tile() const = 0;
  virtual TileResiduals tile_residuals() const = 0;
  // Fitting the coefficients takes variance out of the residuals, which lowers sigma2 and psi. Given the coefficients'
  // covariance, this bounds how far each term has been lowered, on its scale.
  virtual Vector downward_bias(const Matrix& covariance) const = 0;

  // Gives a cache for what intervals derive. Estimators that use the same block and tile refits share one.
  virtual const LazyValues& shared() const = 0;
};

}  // namespace bml
