#pragma once

#include "estimator/sem.hpp"
#include "sample/lag_variables.hpp"

// What the comparators for y = rho W y + X beta + u share. They follow spatialreg's definitions, and report the
// coefficients with rho last, and the innovation variance. Vectors and the columns of matrices here go by unit.
namespace bml {

// The basis has Wy as its only endogenous column, and no weights.
struct SarData {
  explicit SarData(const Sample& sample);

  Vector by_unit(const std::vector<double>& by_row) const;
  // Takes the absorbed effects out.
  Vector swept(const Vector& values) const;
  Matrix lagged(const Matrix& columns) const;
  // Gives (X, Wy, y) in the basis.
  Matrix columns() const;
  // Appends the lags of the predictors, each at length 1, and centered if there is an intercept.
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

  // Any terms after the innovation variance are left for the caller.
  ModelFit as_model_fit(const SarData& data, std::size_t terms) const;

  Whitening whitening;
  Vector theta;
  Vector residuals;
};

inline Vector as_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), values.size());
}
double gaussian_loglik(double units, double squares);

// `last` is a term after the innovation variance.
EstimatorSpec lag_comparator(ModelFit (*fit)(const Sample&), const std::optional<Term>& last = {});

}  // namespace bml
