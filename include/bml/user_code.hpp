#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "bml/graph.hpp"
#include "bml/result.hpp"
#include "bml/table_view.hpp"

// A study's own generator and estimators. All are called on the thread that called bml::run, one at a time, and in no
// fixed order. A std::exception from one is a counted failure of that replication. Anything else that is thrown stops
// the study, and run() throws it again.
namespace bml {

/// Which data set is meant.
struct Draw {
  /// Both count from 1.
  std::size_t scenario = 1;
  std::size_t replication = 1;
  /// The scenario's config as JSON, with its defaults filled in.
  std::string_view settings{};
  /// From 0 to 2^31 - 1. It depends on the study's seed and the replication alone, and no two replications share one.
  /// The estimators get another than the generator.
  std::int32_t seed = 0;
};

/// The entries of a matrix that are not 0.
struct SparseWeights {
  /// Each a row and a column.
  std::vector<Link> links{};
  std::vector<double> values{};
};

struct DrawnData {
  /// The columns that `bml simulate` writes, or the generator's.
  const std::vector<ResultColumn>& columns;
  /// W as the built-in methods have it, over the rows of the data, and with rows that sum to 1.
  std::function<SparseWeights()> weights{};
  /// Whether W is the same in all of the scenario's replications.
  bool has_fixed_weights = false;
};

/// With `se` and no limits, the interval is normal at the study's level.
struct UserEstimate {
  std::string term{};
  double estimate = missing;
  double se = missing;
  double lower = missing;
  double upper = missing;
};

struct UserEstimator {
  /// Its `estimator` in the results, where its `interval` is "user".
  std::string name{};
  std::function<std::vector<UserEstimate>(const Draw&, const DrawnData&)> estimate{};
};

struct UserCode {
  /// In place of the design: a table with the formula's columns, and `east` and `north`.
  std::function<std::vector<ResultColumn>(const Draw&)> generate{};
  std::vector<UserEstimator> estimators{};
  /// A scenario's true values by term, over those of its design and its key `truth`. It is called once a scenario, and
  /// any exception stops the study.
  std::function<std::map<std::string, double>(std::size_t scenario, std::string_view settings)> truth{};
  /// Change it when the code changes: work that was saved under another label is refused.
  std::string version{};
};

}  // namespace bml
