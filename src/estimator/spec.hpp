#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "interval/spec.hpp"
#include "model/terms.hpp"

// The table of estimators. This header needs no Eigen, so that configs and reports can include it.
namespace bml {

class Sample;
class Sums;
struct BlockSums;
struct Fit;
struct ModelFit;
struct RowInfluence;
enum class Partition;

// Recomputes an estimate from sums over part of the data, as the jackknife and the bootstraps need.
using Refit = std::function<Fit(const Sums&)>;

// An estimator's sums by spatial block or tile, and its refit to any total of them. These give a block's influence.
struct Resampling {
  const BlockSums& sums;
  Refit refit;
  // The position of the term with the correlation c that weights a pair's sum and difference. Without one, c is 0.
  std::optional<std::size_t> correlation_term{};
  // If these are given, they are the last terms, and the jackknife takes their variances on their own scales.
  std::vector<Term> scaled_terms{};
};

// A linear regression and its estimator, which together approximate a nonlinear estimator near its fit.
struct Linearization {
  const Sample& sample;
  Estimator estimator;
};

struct EstimatorSpec {
  bool supplies(VarianceSource source) const;

  // Fits the model. The estimate lists the coefficients first, and then the other terms, such as variances.
  ModelFit (*fit)(const Sample& sample);
  // What kind of covariance the fit comes with, if any.
  std::optional<VarianceSource> own_covariance{};
  // The terms after the coefficients, if they differ from the family's parameters.
  std::optional<std::vector<Term>> own_terms{};
  // An estimator supplies its influence by block and by tile through its own resampling, or borrows another's.
  Resampling (*resampling)(const Sample& sample, Partition partition) = nullptr;
  std::optional<Estimator> resampled_as{};
  RowInfluence (*row_influence)(const Sample& sample) = nullptr;
  bool is_mean_of_codings = false;
  Support support{};
  // Gives a linear approximation for non-Gaussian families. If it is null, the estimator is itself linear.
  Linearization (*linearization)(const Sample& sample) = nullptr;
  // Whether it takes the rows one by one, as if their errors were independent.
  bool ignores_neighbors = false;
  // Whether its pairs are the edges, each once, and not those of the codings. Effects are then swept out at its c.
  bool takes_every_edge = false;
  // Whether it filters the errors by I - lambda W. After effects are swept out, that gives no likelihood.
  bool filters_errors = false;
  // Whether its rho stands for 1 - exp(alpha), in exp(alpha W) y = X beta + e.
  bool is_exponential = false;
};

// Declares each estimator's spec, which is defined in the file named after the estimator.
#define BML_DECLARE(name) EstimatorSpec name##_estimator();
BML_ESTIMATORS(BML_DECLARE)
#undef BML_DECLARE

const EstimatorSpec& spec_of(Estimator estimator);

// Whether the estimator can fit some model of the family.
bool suits(Estimator estimator, Family family);

// The first lists the terms that an estimator reports after the coefficients, and the second all that it reports.
std::vector<Term> other_terms_of(Estimator estimator, const Options& options);
std::vector<Term> terms_of(Estimator estimator, const Options& options, const std::vector<std::string>& coefficients);

// Gives the estimator whose resampling serves this one, which is usually itself.
Estimator resampled_as(Estimator estimator);

// Returns the estimator's fit, which is computed once and cached in the sample.
const ModelFit& fit_of(const Sample& sample, Estimator estimator);
Resampling resampling_of(const Sample& sample, Estimator estimator, Partition partition);
Linearization linearization_of(const Sample& sample, Estimator estimator);

}  // namespace bml
