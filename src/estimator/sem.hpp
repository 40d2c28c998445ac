#pragma once

#include "estimator/comparator.hpp"
#include "linalg/whitening.hpp"

// What the comparators for the spatial error model share: y = X beta + u and u = lambda W u + e, with W
// row-standardized. They report the coefficients, the innovation variance and lambda.
namespace bml {

// These cross-products are all that sem_ml and sem_gmm need from the data.
struct SemMoments {
  SemMoments(const Basis& basis, const Space& space);

  // These are Z'Z, Z'WZ + (WZ)'Z and (WZ)'WZ, for Z = (X, y) in the orthonormal coordinates of the Basis.
  Matrix plain;
  Matrix mixed;
  Matrix lagged;
  // The inner products of u, Wu and WWu, for the least-squares residual u.
  Matrix residual_lags;
  double units;
  double trace_wtw = 0;
};

inline const SemMoments& sem_moments(const Sample& sample) {
  return sample.once([&] { return SemMoments(sample.basis(), sample.plan().rows()); });
}

// The least-squares fit of (I - lambda W) y on (I - lambda W) X, in the orthonormal coordinates of the Basis.
struct FilteredFit {
  FilteredFit(const SemMoments& moments, double lambda);

  Whitening whitening;
  Vector projection;
  double variance = 0;
};

// Returns that fit in terms of the original variables. Lambda's row and column of the covariance are left at 0.
ModelFit sem_fit_at(const SemMoments& moments, const Basis& basis, double lambda);

// Gives Kelejian and Prucha's (1999) moment estimate of lambda, if it lies inside (-1, 1), from the inner products of
// u, Wu and WWu for residuals u.
std::optional<double> gmm_lambda(const Matrix& residual_lags, double units, double trace_wtw);
double trace_of_wtw(const Space& space);

// The maximum over atanh(lambda) of the concentrated log-likelihood, log |I - lambda W| - (n / 2) log(variance).
struct SpatialPeak {
  double atanh_lambda;
  LogDeterminant::Interpolant log_determinant;
};
std::optional<SpatialPeak> spatial_peak(const std::function<double(double)>& log_variance, double units, double start,
                                        const LogDeterminant& log_determinant);

inline EstimatorSpec sem_comparator(ModelFit (*fit)(const Sample&)) {
  return {.fit = fit,
          .own_covariance = VarianceSource::model_covariance,
          .own_terms = {{{"innovation_variance", Scale::log, Term::Kind::parameter},
                         {"lambda", Scale::atanh, Term::Kind::parameter}}},
          .support = comparator_support({}),
          .filters_errors = true};
}

}  // namespace bml
