#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "bml/options.hpp"
#include "model/features.hpp"
#include "model/terms.hpp"

// The table of estimators. This header is light, so that configs and reports can read it.
namespace bml {

class Sample;
class Sums;
struct BlockSums;
struct Fit;
struct ModelFit;
enum class Partition;

// What an estimator gives beside its estimate. An interval needs one of these, and pairs with each estimator that has
// it.
enum class Offer {
  // Fisher's, which needs independent pairs.
  pair_covariance,
  // That of a model of all rows.
  model_covariance,
  // A fit for each coding.
  coding_fits,
  // EstimatorSpec::resampling, on blocks and on tiles.
  block_sums,
  tile_sums,
  // Least squares, whose error is a sum over the rows.
  unit_scores
};

// An estimator as a function of sums.
using Refit = std::function<Fit(const Sums&)>;

// What the intervals that leave out or redraw parts of the map work on.
struct Resampling {
  const BlockSums& sums;
  Refit refit;
  // The term that holds the c by which the estimator weighs a pair's sum and difference. Without one, c is 0.
  std::optional<std::size_t> correlation_term{};
  // If not empty, the jackknife works on the scales of these terms, which are the last.
  std::vector<Term> scaled_terms{};
};

// A linear regression, and the estimator of it, whose errors move it as those of the data move another estimator.
struct Linearization {
  const Sample& sample;
  Estimator estimator;
};

struct EstimatorSpec {
  // The coefficients, and then the other terms.
  ModelFit (*fit)(const Sample& sample);
  std::vector<Offer> offers;
  // Those other terms, if they are not the family's parameters.
  std::optional<std::vector<Term>> own_terms{};
  // For block and tile sums: its own, or the estimator whose variance it borrows.
  Resampling (*resampling)(const Sample& sample, Partition partition) = nullptr;
  std::optional<Estimator> resampled_as{};
  Support support{};
  // Outside the Gaussian family. Without it, the estimator is linear itself.
  Linearization (*linearization)(const Sample& sample) = nullptr;
  // Whether it takes the rows one by one, as if their errors were independent.
  bool ignores_neighbors = false;
  // Whether it filters the errors by I - lambda W. After effects are swept out, that gives no likelihood.
  bool filters_errors = false;
  // Whether its rho stands for 1 - exp(alpha), in exp(alpha W) y = X beta + e.
  bool is_exponential = false;
};

// Each is defined in the file of its name.
#define BML_DECLARE(name) EstimatorSpec name##_estimator();
BML_ESTIMATORS(BML_DECLARE)
#undef BML_DECLARE

const EstimatorSpec& spec_of(Estimator estimator);

// Whether the estimator can fit some model of the family.
bool suits(Estimator estimator, Family family);

// What an estimator reports after the coefficients; and all that it reports.
std::vector<Term> other_terms_of(Estimator estimator, const Options& options);
std::vector<Term> terms_of(Estimator estimator, const Options& options, const std::vector<std::string>& coefficients);

// The estimator whose resampling serves this one, usually itself.
Estimator resampled_as(Estimator estimator);

// Computed once for the sample.
const ModelFit& fit_of(const Sample& sample, Estimator estimator);
Resampling resampling_of(const Sample& sample, Estimator estimator, Partition partition);
Linearization linearization_of(const Sample& sample, Estimator estimator);

}  // namespace bml
