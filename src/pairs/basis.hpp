#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "bml/frame.hpp"
#include "pairs/moments.hpp"

namespace bml {

// What a spatial lag adds to a frame, swept like the rest of it.
struct LagColumns {
  // Wy, which becomes the last coefficient.
  Predictor lagged_response;
  std::vector<Predictor> instruments;
};

// The regression in coordinates where its cross-products keep their digits: the columns of X made orthonormal, and y
// replaced by its least-squares residual, scaled to length 1. Estimators work here and transform back.
// Endogenous columns are the last of X. Their instruments follow y, orthonormal to each other and to the exogenous
// columns. Each row is multiplied by the root of its weight.
class Basis {
 public:
  // Takes the frame's predictors, and refuses aliased ones, or too few instruments. The locations must outlive the
  // basis, and so must a panel, of whose rows they then are.
  Basis(const Frame& frame, const Locations& locations, const Panel* panel = nullptr, const LagColumns* lag = nullptr);

  // The same predictors under other weights, by row, in place of the frame's.
  Basis(const Frame& frame, const Locations& locations, const Panel* panel, const std::vector<double>& weights);

  // Refuses a response that leaves no error.
  void set_response(std::span<const double> by_row);

  const UnitRows& rows() const { return rows_; }
  std::size_t columns() const { return names_.size(); }
  std::size_t endogenous_columns() const { return endogenous_; }
  // Positions in z: of the exogenous columns, and then of the excluded instruments.
  const std::vector<Eigen::Index>& instrument_columns() const { return instrument_columns_; }
  // Those of the frame's own instruments that add nothing to the others.
  const std::vector<std::string>& dropped_instruments() const { return dropped_instruments_; }
  // Of y among the stored columns.
  std::size_t stored_response() const { return columns() - (rows_.constant() ? 1 : 0); }
  // The root of a unit's weight.
  double row_scale(Unit unit) const { return root_weights_.empty() ? 1 : root_weights_[unit]; }
  // A unit's row of the orthonormal X.
  void write_predictors(Unit unit, double* values) const {
    if (rows_.constant()) *values++ = *rows_.constant();
    std::copy_n(rows_[unit], stored_response(), values);
  }
  const Locations& locations() const { return *locations_; }
  const Panel* panel() const { return panel_.panel; }
  bool has_unit_effects() const { return panel_.are_centered; }

  // Of no pairs yet: for pairs of units, and for rows that are paired with themselves.
  Moments pair_moments(std::size_t group_size = 2) const { return Moments(rows_, panel_, group_size); }
  Moments row_moments() const { return Moments(rows_); }
  const std::vector<std::string>& names() const { return names_; }

  // From this basis to the user's.
  Vector coefficients(const Vector& in_basis) const;
  Matrix covariance(const Matrix& in_basis) const;
  // The same of F F'.
  Matrix covariance_from_root(const Matrix& root) const;
  double response_scale() const { return response_scale_; }

  // The change in the user's coefficients when X beta moves by a column of this basis, one a column. It is upper
  // triangular.
  const Matrix& transform() const { return transform_; }
  // Its inverse, whose columns are the user's predictors in this basis.
  const Matrix& inverse_transform() const { return inverse_transform_; }
  // The weights on z that give the residual of these coefficients, over response_scale().
  Vector residual_weights(const Vector& coefficients) const;
  // The other way: in this basis, what a change of 1 in each of these coefficients does to X beta, over
  // response_scale(). The other coefficients follow so as to keep that small.
  Matrix moves_of(const std::vector<Eigen::Index>& terms) const;

  // The coefficients that move along any of these directions, the columns of a matrix.
  std::vector<std::size_t> terms_along(const Matrix& directions) const;

  // For a plain model with an intercept: the other predictors and the response, less their means, as columns of weights
  // on z.
  Matrix centered_variables() const;

  // y - X beta, by row.
  std::vector<double> residuals(const Vector& coefficients) const;

 private:
  // The predictors after the intercept, and the excluded instruments.
  using Variables = std::vector<const Predictor*>;
  Basis(const Frame& frame, const Locations& locations, const Panel* panel, const Variables& slopes,
        const Variables& instruments, const std::vector<double>& weights);

  // The mean by the weights, if there is an intercept to take it.
  double center_of(std::span<const double> by_row) const;
  // Centers and weights the variables into stored columns from `first` on, and returns their centers.
  Eigen::RowVectorXd store(const Variables& variables, std::size_t first);
  void set_predictors(const Variables& slopes);
  // Those after the first `given` are bml's own.
  void set_instruments(const Variables& instruments, std::size_t given);

  const Locations* locations_;
  bool intercept_;
  std::vector<std::string> names_;
  // By unit.
  std::vector<double> root_weights_;
  UnitRows rows_;
  PanelPairs panel_;
  std::size_t endogenous_ = 0;
  std::vector<Eigen::Index> instrument_columns_;
  std::vector<std::string> dropped_instruments_;
  // beta = least_squares_ + response_scale_ * transform_ * gamma.
  Matrix transform_;
  Matrix inverse_transform_;
  Vector least_squares_;
  // Of the response on the stored predictors.
  Vector projection_;
  double response_scale_ = 1;
};

}  // namespace bml
