#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "bml/frame.hpp"
#include "pairs/moments.hpp"

namespace bml {

// The columns that a spatial lag adds to a frame. Any absorbed effects have been partialled out of them.
struct LagColumns {
  // This is Wy. Its coefficient, rho, comes last.
  Predictor lagged_response;
  std::vector<Predictor> instruments;
};

// The regression in well-conditioned coordinates: the columns of X are made orthonormal, and y is replaced by its
// least-squares residual, scaled to length 1. Estimators work in this basis and transform back. A row is z = (x, y,
// excluded instruments), times the square root of its weight. Endogenous columns are the last of X. The instruments are
// orthonormal to each other and to the exogenous columns.
class Basis {
 public:
  // Orthonormalizes the frame's predictors, and refuses collinear ones or too few instruments. The locations and any
  // panel must outlive the basis. In a panel, the locations are those of its rows, one for each unit and period.
  Basis(const Frame& frame, const Locations& locations, const Panel* panel = nullptr, const LagColumns* lag = nullptr);

  // Uses the frame's predictors with other regression weights, which are in the order of the data's rows.
  Basis(const Frame& frame, const Locations& locations, const Panel* panel, const std::vector<double>& weights);

  // Stores y. Refuses a response that is constant or that the predictors fit perfectly.
  void set_response(std::span<const double> by_row);

  const UnitRows& rows() const { return rows_; }
  std::size_t columns() const { return names_.size(); }
  std::size_t endogenous_columns() const { return endogenous_; }
  // The positions in z of all instruments: first the exogenous columns of X, then the excluded instruments.
  const std::vector<Eigen::Index>& instrument_columns() const { return instrument_columns_; }
  // The names of the user's instruments that were dropped as collinear with the others.
  const std::vector<std::string>& dropped_instruments() const { return dropped_instruments_; }
  // The position of y among the stored columns, which omit a constant first column.
  std::size_t stored_response() const { return columns() - (rows_.constant() ? 1 : 0); }
  // The square root of a unit's regression weight.
  double row_scale(Unit unit) const { return root_weights_.empty() ? 1 : root_weights_[unit]; }
  // Writes a unit's row of the orthonormal X, including any constant.
  void write_predictors(Unit unit, double* values) const {
    if (rows_.constant()) *values++ = *rows_.constant();
    std::copy_n(rows_[unit], stored_response(), values);
  }
  const Locations& locations() const { return *locations_; }
  const Panel* panel() const { return panel_.panel; }
  bool has_unit_effects() const { return panel_.are_centered; }

  // These return empty moments, to which to add pairs of units, or single rows (each paired with itself).
  Moments pair_moments(std::size_t group_size = 2) const { return Moments(rows_, panel_, group_size); }
  Moments row_moments() const { return Moments(rows_); }
  const std::vector<std::string>& names() const { return names_; }

  // These transform coefficients and their covariance from this basis to the user's variables.
  Vector coefficients(const Vector& in_basis) const;
  Matrix covariance(const Matrix& in_basis) const;
  // Transforms the covariance F F', given its factor F.
  Matrix covariance_from_root(const Matrix& root) const;
  double response_scale() const { return response_scale_; }

  // The upper triangular T for which X T is the orthonormal X. Column j is the change in the user's coefficients when X
  // beta moves by column j of this basis.
  const Matrix& transform() const { return transform_; }
  // The columns of T^-1 are the user's predictors, expressed in this basis.
  const Matrix& inverse_transform() const { return inverse_transform_; }
  // Returns the vector a for which a'z is a row's residual at these coefficients, divided by response_scale().
  Vector residual_weights(const Vector& coefficients) const;
  // Each column is the change in X beta, in this basis and divided by response_scale(), when one of these coefficients
  // rises by 1 and those not listed adjust by least squares to offset it.
  Matrix partialled_predictors(const std::vector<Eigen::Index>& terms) const;

  // Lists the user's coefficients that change along any column of `directions`, which are given in this basis.
  std::vector<std::size_t> terms_along(const Matrix& directions) const;

  // Returns the matrix C for which z'C holds a row's predictors (without the intercept) and response, less their means.
  // It is only for a plain model with an intercept.
  Matrix centered_variables() const;

  // Returns y - X beta, in the order of the data's rows.
  std::vector<double> residuals(const Vector& coefficients) const;

 private:
  // A list of variables: either the predictors other than the intercept, or the excluded instruments.
  using Variables = std::vector<const Predictor*>;
  Basis(const Frame& frame, const Locations& locations, const Panel* panel, const Variables& slopes,
        const Variables& instruments, const std::vector<double>& weights);

  // Returns the weighted mean if the model has an intercept, and otherwise 0.
  double center_of(std::span<const double> by_row) const;
  // Centers and weights the variables into stored columns from `first` on, and returns their centers.
  Eigen::RowVectorXd store(const Variables& variables, std::size_t first);
  void set_predictors(const Variables& slopes);
  // The first `given` instruments are the user's. The rest were generated for a spatial lag.
  void set_instruments(const Variables& instruments, std::size_t given);

  const Locations* locations_;
  bool intercept_;
  std::vector<std::string> names_;
  std::vector<double> root_weights_;
  UnitRows rows_;
  PanelPairs panel_;
  std::size_t endogenous_ = 0;
  std::vector<Eigen::Index> instrument_columns_;
  std::vector<std::string> dropped_instruments_;
  // With gamma the coefficients in this basis, beta = least_squares_ + response_scale_ * transform_ * gamma.
  Matrix transform_;
  Matrix inverse_transform_;
  Vector least_squares_;
  // The least-squares coefficients of the response on the stored orthonormal predictors.
  Vector projection_;
  double response_scale_ = 1;
};

}  // namespace bml
