#pragma once

#include "lag/log_determinant.hpp"
#include "pairs/pair_fit.hpp"

// The comparators: the spatial error model y = X beta + u, u = lambda W u + e, with W row-standardized.
// Both report the coefficients, the innovation variance and lambda.
namespace bml {

// Everything that the two estimators need from the data.
struct SemMoments {
  SemMoments(const Basis& basis, const Space& space);

  // Z'Z, Z'WZ + (WZ)'Z and (WZ)'WZ, for Z = (X, y) in the basis.
  Matrix plain;
  Matrix mixed;
  Matrix lagged;
  // The inner products of u, Wu and WWu, for the least-squares residual u.
  Matrix residual_lags;
  double units;
  double trace_wtw = 0;
};

// Kelejian and Prucha's (1999) moment estimate of lambda, from the inner products of u, Wu and WWu for residuals u.
// Nothing if it is not inside (-1, 1).
std::optional<double> gmm_lambda(const Matrix& residual_lags, double units, double trace_wtw);
double trace_of_wtw(const Space& space);

// Where log |I - lambda W| - (n / 2) log(variance) is highest, for a variance that is a function of atanh(lambda).
struct SpatialPeak {
  double atanh_lambda;
  LogDeterminant::Interpolant log_determinant;
};
std::optional<SpatialPeak> spatial_peak(const std::function<double(double)>& log_variance, double units, double start,
                                        const LogDeterminant& log_determinant);

// The moment estimate of lambda, which gets no standard error, then feasible GLS.
ModelFit fit_sem_gmm(const SemMoments& moments, const Basis& basis);

// Maximum likelihood. The variance of lambda comes from the curvature of the profile likelihood.
ModelFit fit_sem_ml(const SemMoments& moments, const Basis& basis, const LogDeterminant& log_determinant);

}  // namespace bml
