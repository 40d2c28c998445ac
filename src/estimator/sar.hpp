#pragma once

#include "estimator/sem.hpp"
#include "sample/lag_variables.hpp"

// Code shared by the comparators for y = rho W y + X beta + u. They follow spatialreg's definitions, and report the
// coefficients with rho last, then the innovation variance. Vectors and columns here are in the order of the units.
namespace bml {

// The data of a spatial lag model. Wy must be the only endogenous regressor, and there must be no weights.
struct SarData {
  explicit SarData(const Sample& sample);

  Vector by_unit(const std::vector<double>& by_row) const;
  // Removes the absorbed fixed effects from the values.
  Vector swept(const Vector& values) const;
  Matrix lagged(const Matrix& columns) const;
  // Returns (X, Wy, y) in the orthonormal coordinates of `basis`.
  Matrix columns() const;
  // Appends the spatial lags of the predictors as instruments, centered if there is an intercept, and of length 1.
  Matrix with_lags(const Matrix& exogenous) const;
  double residual_df() const { return static_cast<double>(rows.size() - basis.columns() - frame.absorbed_effects); }

  const Frame& frame;
  const Basis& basis;
  const Space& rows;
  const LagVariables& variables;
};

// Two-stage least squares of the last column on the others.
struct InstrumentedFit {
  InstrumentedFit(const Matrix& instruments, const Matrix& columns);

  // Returns a fit with `terms` entries. The caller fills in any that follow the innovation variance.
  ModelFit as_model_fit(const SarData& data, std::size_t terms) const;

  Whitening whitening;
  Vector theta;
  Vector residuals;
};

inline Vector as_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), values.size());
}
double gaussian_loglik(double units, double squares);

// Describes a spatial lag estimator. `last` is an extra term to report after the innovation variance.
EstimatorSpec lag_comparator(ModelFit (*fit)(const Sample&), const std::optional<Term>& last = {});

}  // namespace bml
