#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "bml/export.hpp"
#include "bml/graph.hpp"

namespace bml {

/// How codings are made. docs/method.md describes each scheme; `file` takes CodingOptions::given.
enum class Scheme { random, lattice, all, file, nearest, cells };

/// Half of a maximal coding where the data is large enough, else all of it.
struct AutoSize {};
/// No pair can be added.
struct Maximal {};
/// Each pair of a maximal coding is kept with this probability.
struct Share {
  double value = 0.5;
};
/// A uniform subset of a maximal coding, of exactly this size.
struct Exactly {
  std::size_t pairs = 0;
};
using CodingSize = std::variant<AutoSize, Maximal, Share, Exactly>;

/// How far apart the pairs of a coding stay: more than `steps` graph steps, and more than `distance` if given.
struct Buffer {
  std::size_t steps = 1;
  std::optional<double> distance{};
};

struct CodingOptions {
  Scheme scheme = Scheme::random;
  std::size_t count = 1000;
  CodingSize pairs{};
  Buffer buffer{};
  /// The side of a hexagon of Scheme::cells, whose ring takes the place of `buffer`.
  double cell_size = 0;
  /// The codings of Scheme::file, of rows or of a panel's units. They must obey `buffer`.
  std::vector<std::vector<Link>> given{};
  /// The rows in each of a coding's groups: 2 for pairs, or up to 8. `pairs` then counts groups.
  std::size_t group_size = 2;
  /// In place of `given` for larger groups: for each coding, its groups' rows end to end.
  std::vector<std::vector<std::size_t>> given_groups{};
};

/// The weight of two rows within the cutoff of `conley`: 1, or 1 - distance / cutoff.
enum class CutoffKernel { uniform, bartlett };

/// How a family other than the Gaussian is refitted under each coding, and without each block: by one Newton step from
/// the pooled fit, or exactly. The first, `auto` in a config, is exact only for small codings.
enum class Refitting { automatic, exact, one_step };

// Each name in these lists is an enumerator below, a word of the configs, and a file of the library that defines it.
// docs/method.md describes them.
// clang-format off
#define BML_FAMILIES(X) \
  X(gaussian)           \
  X(student_t)          \
  X(probit)             \
  X(logit)              \
  X(poisson)

#define BML_ESTIMATORS(X) \
  X(single)               \
  X(besag)                \
  X(pooled)               \
  X(tuned)                \
  X(ols)                  \
  X(sem_ml)               \
  X(sem_gmm)              \
  X(sar_ml)               \
  X(sar_2sls)             \
  X(sarar_gmm)            \
  X(mess)                 \
  X(glm)

#define BML_INTERVALS(X)  \
  X(fisher)               \
  X(fisher_diagonal)      \
  X(spread)               \
  X(jackknife)            \
  X(bootstrap_percentile) \
  X(bootstrap_basic)      \
  X(bootstrap_bca)        \
  X(classical)            \
  X(adaptive)             \
  X(scpc)                 \
  X(conley)               \
  X(robust)               \
  X(cluster)
// clang-format on

#define BML_ENUMERATOR(name) name,
/// The model of a pair's responses.
enum class Family { BML_FAMILIES(BML_ENUMERATOR) };
enum class Estimator { BML_ESTIMATORS(BML_ENUMERATOR) };
enum class Interval { BML_INTERVALS(BML_ENUMERATOR) };
#undef BML_ENUMERATOR

struct Method {
  Estimator estimator = Estimator::besag;
  Interval interval = Interval::jackknife;
  bool operator==(const Method&) const = default;
};

struct InferenceOptions {
  double level = 0.95;
  /// The number of compact blocks; by default max(6, round(n^(1/3))).
  std::optional<std::size_t> blocks{};
  /// If not empty, one label a row, or in a panel a unit: your own blocks, in place of compact ones.
  std::vector<std::uint32_t> block_labels{};
  std::size_t bootstrap_draws = 1999;
  /// `conley` needs it: the distance beyond which errors count as independent.
  std::optional<double> cutoff{};
  CutoffKernel kernel = CutoffKernel::uniform;
  /// The c of `tuned`, between -1 and 1, if it is not to choose its own.
  std::optional<double> tuning{};
  Refitting refit = Refitting::automatic;
  /// The method to report, if bml is not to choose it. It joins the methods if they lack it.
  std::optional<Method> headline{};
  /// The cutoffs for Result::conley, which `conley` must be among the methods for.
  std::vector<double> cutoffs{};
  /// Whether to give Result::unit_roots.
  bool unit_roots = false;
  /// Whether to give Result::scales. Left unset, a model has them if it can, and has no absorbed effects.
  std::optional<bool> scales{};
};

/// A smooth function of the terms, in R's syntax, such as "-age / (2 * `I(age^2)`)".
struct Combination {
  std::string name{};
  std::string expression{};
};

/// That several things are all 0. Each is a coefficient, a factor, a combination, or an equation such as "a = 2 * b".
struct Hypothesis {
  std::string name{};
  std::vector<std::string> restrictions{};
};

/// Told how far a stage has come, by one thread at a time. To cancel the work, throw.
using ProgressCallback = std::function<void(std::string_view stage, std::size_t done, std::size_t total)>;

struct Options {
  CodingOptions codings{};
  InferenceOptions inference{};
  /// Left as they are, these become the default methods of `family`.
  std::vector<Method> methods{{Estimator::besag, Interval::jackknife}, {Estimator::pooled, Interval::jackknife},
                              {Estimator::tuned, Interval::jackknife}, {Estimator::single, Interval::fisher},
                              {Estimator::ols, Interval::jackknife},   {Estimator::besag, Interval::adaptive},
                              {Estimator::pooled, Interval::adaptive}, {Estimator::tuned, Interval::adaptive},
                              {Estimator::ols, Interval::adaptive}};
  /// How many codings, from the first, return their pairs in the result.
  std::size_t exported_codings = 0;
  std::uint64_t seed = 1;
  ProgressCallback progress{};
  Family family = Family::gaussian;
  std::vector<Combination> combinations{};
  /// Adds W times the response as the last coefficient, "rho". Every row must then have a neighbor.
  bool spatial_lag = false;
  /// For Family::student_t: nu, if it is not to be estimated.
  std::optional<double> df{};
  std::vector<Hypothesis> hypotheses{};
  /// Whether to give Result::influence.
  bool exports_influence = false;
  /// Whether to give ScaleSlopes::cell_of_row, and so the scales.
  bool exports_cells = false;
};

/// The names that configs and result files use.
BML_API std::string_view name(Scheme scheme);
BML_API std::string_view name(Family family);
BML_API std::string_view name(Estimator estimator);
BML_API std::string_view name(Interval interval);

}  // namespace bml
