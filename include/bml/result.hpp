#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bml/options.hpp"

namespace bml {

/// A number that does not exist. Test for it with std::isnan; the status beside it says why.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// Checkpoints store these by number, so new ones go last.
enum class Status {
  ok,
  short_coding,       ///< The coding could not reach the number of pairs asked for. Written as "short".
  too_few_pairs,      ///< Fewer pairs than parameters.
  singular,           ///< The paired rows cannot identify every term.
  boundary,           ///< The correlation ran to -1 or 1; or nu stands, but stays at a bound, and has no se.
  perfect_fit,        ///< No error is left.
  too_few_codings,    ///< An average needs one fitted coding, and a spread two.
  lost_with_block,    ///< The estimate stands, but one block holds all the information on it, so it has no se.
  refit_failed,       ///< The estimate stands, but refits on other sets of blocks failed, so it has no interval.
  unusable_data,      ///< In a study: the replication's data would be refused, for aliased terms or a perfect fit.
  negative_variance,  ///< The estimate stands, but `conley` or `cluster` gave it a negative variance, so it has no se.
  undefined,        ///< A combination has no finite value or slope at the estimate. Nor has an impact where |rho| >= 1.
  no_convergence,   ///< With instruments: the coefficients and psi did not settle.
  separated,        ///< Some terms predict a discrete response without error, so their coefficients are infinite.
  degenerate,       ///< Student's t: most rows, or the differences or sums of most pairs, are fitted exactly.
  not_converged,    ///< Newton's method found no peak, or the likelihood has none near the pooled fit.
  out_of_range,     ///< In a study: the response has a value that the family does not allow. A fit refuses it.
  estimator_error,  ///< In a study: the user's estimator threw, or returned what cannot be used.
  generator_error,  ///< In a study: the user's generator threw, so there was no data.
  no_estimate,      ///< In a study: the method gave no finite estimate of this term in this replication.
  unbounded,        ///< The data cannot rule out values of any size, so a limit is infinite, and there is no se.
  empty,            ///< The instruments contradict each other at every value of the term, so it has no limits.
  few_places,       ///< The estimate stands, but it compares one place with the rest of the map, so it has no se.
  incomplete_map,   ///< A comparator for the spatial lag needs every neighbor among the fitted rows.
};

BML_API std::string_view name(Status status);

struct Estimate {
  std::string term{};
  Status status = Status::ok;
  double estimate = missing;
  double se = missing;
  double lower = missing;
  double upper = missing;
  /// The test of the value 0. The estimate, `se` and Student's t with `df` degrees of freedom, or the normal where `df`
  /// is missing, give the interval. `adaptive` and `scpc` take the p-value from distributions of their own, which agree
  /// with that t at the interval's level. With instruments, and for a function of the terms that is not linear, the
  /// limits and the test come from inverting tests, and need not follow from `se`.
  double statistic = missing;
  double df = missing;
  double p_value = missing;
};

/// A Wald test of several restrictions: F on (df1, df2), or chi-squared over df1 where df2 is missing.
struct JointTest {
  std::string name{};
  double statistic = missing;
  double df1 = missing;
  double df2 = missing;
  double p_value = missing;
  /// Why the test is missing or weak; otherwise empty.
  std::string note{};
};

/// What a rise of 1 in a variable does, on average: in one row to that row, to all other rows, and both together.
struct Impacts {
  std::string term{};
  Estimate direct{};
  Estimate indirect{};
  Estimate total{};
};

struct MethodResult {
  Method method{};
  /// The coefficients, then the parameters of the errors, or for `tuned` its c as the term "tuning".
  std::vector<Estimate> terms{};
  /// Row by row, over `terms`. Empty if the method failed.
  std::vector<double> covariance{};
  std::vector<JointTest> tests{};
  /// The maximized log-likelihood, for methods that have one.
  double loglik = missing;
  /// Those of Options::combinations whose terms this method has.
  std::vector<Estimate> combinations{};
  /// For `adaptive`: the weight that the residuals give to the longest range. Over a half suggests a unit root.
  double unit_root_weight = missing;
  /// Under a spatial lag, for each variable; otherwise for those whose lag is in the model.
  std::vector<Impacts> impacts{};
  /// For a discrete family: what each variable does to the mean response, on average over the rows.
  std::vector<Estimate> marginal_effects{};
  /// In step with Options::hypotheses.
  std::vector<JointTest> hypotheses{};
};

/// One method's rows for the coefficients of a regression.
struct MethodCoefficients {
  Method method{};
  std::vector<Estimate> terms{};
};

/// The regression of an endogenous term on the exogenous ones, which come first, and the instruments.
struct FirstStage {
  std::string endogenous{};
  /// Those of the fit's methods that have `ols` or `tuned`, the latter at the fit's c.
  std::vector<MethodCoefficients> methods{};
  std::size_t exogenous_terms = 0;
};

struct ConleyRows {
  double cutoff = missing;
  MethodCoefficients coefficients{};
};

/// The slopes of least squares when only the rows of one cell are compared, and in a panel only those of one period.
struct ScaleSlopes {
  std::size_t cells = 0;
  /// The side of the median cell, in the units of distance.
  double width = missing;
  /// They have the intervals of `adaptive`, and no tests.
  std::vector<Estimate> slopes{};
  /// From 1.
  std::vector<std::uint32_t> cell_of_row{};
};

/// What a border design rests on. A border is all that two regions have in common.
struct BorderCounts {
  /// Of rows, or of a panel's units.
  std::size_t pairs = 0;
  std::size_t borders = 0;
  /// Those that are in some pair.
  std::size_t regions = 0;
  std::size_t rows = 0;
  /// A pair gives one in each period that both its units have.
  std::size_t differences = 0;
};

/// The p-values of Mueller and Watson's (2024) tests: of weak dependence, and of a spatial unit root.
struct UnitRootTest {
  double i0_p = missing;
  double i1_p = missing;
};

struct UnitRoots {
  UnitRootTest response{};
  /// In step with Frame::predictors.
  std::vector<UnitRootTest> predictors{};
  /// Those of least squares. They have no test with endogenous terms, a discrete family, or as many effects as places.
  UnitRootTest residuals{};
};

/// Three tests of psi = 0.
struct PsiTests {
  double wald = missing;
  double likelihood_ratio = missing;
  double score = missing;
};

struct CodingFit {
  Status status = Status::ok;
  std::size_t pairs = 0;
  /// The peaks of the profile likelihood. The fit is at the highest.
  std::size_t peaks = 0;
  double loglik = missing;
  /// Over Result::terms, with Fisher's standard errors. Empty if the coding failed.
  std::vector<double> estimate{};
  std::vector<double> se{};
  /// Chi-squared with one degree of freedom under psi = 0.
  PsiTests psi_statistics{};
  /// The terms that a singular coding cannot identify, as positions in Result::terms.
  std::vector<std::size_t> lost_terms{};
};

/// How one term's estimate varies over the fitted codings. This is not its sampling distribution.
struct TermDistribution {
  std::string term{};
  double mean = missing;
  double sd = missing;
  /// The Monte Carlo error of the mean: what drawing only so many codings adds.
  double mcse = missing;
  /// At Result::quantile_levels.
  std::vector<double> quantiles{};
};

/// The paper's statistics for one centered predictor and the centered response, averaged over the codings.
struct Alphas {
  std::string term{};
  double alpha1 = missing;  ///< Sum of squares of x.
  double alpha2 = missing;  ///< Sum of squares of y.
  double alpha3 = missing;  ///< Cross-products of x and y in the same unit.
  double alpha4 = missing;  ///< Spill-over: cross-products of x with the partner's y.
  double alpha5 = missing;  ///< Cross-products of x with the partner's x.
  double alpha6 = missing;  ///< Cross-products of y with the partner's y.
  /// What these and psi say about the slope, in words.
  std::string reading{};
};

/// The jackknife standard errors of `besag` and `pooled` under one partition.
struct BlockSensitivity {
  std::size_t blocks = 0;
  /// The median side of a block, in the units of distance. Missing without coordinates.
  double width = missing;
  std::vector<double> se{};
};

/// A slope as the pairs' differences alone give it, and as their sums alone do. With instruments, it is the slope by
/// `tuned` and that by two-stage least squares on the same edges.
struct SlopeContrast {
  std::string term{};
  double within = missing;
  double between = missing;
  double se_of_difference = missing;
  /// Of the hypothesis that the two are equal. Under 0.05, the first table marks the term.
  double p_value = missing;
};

/// If the two differ, the estimators aim at different slopes.
struct WithinBetween {
  /// Bonferroni's, over the `df1` slopes that have a p-value. It has no statistic.
  JointTest test{};
  std::vector<SlopeContrast> slopes{};
};

/// The correlation of residuals that are more than `from` and at most `to` apart, or exactly so where the two are
/// equal.
struct CorrelationBin {
  double from = missing;
  double to = missing;
  std::size_t couples = 0;
  double correlation = missing;
};

struct TestResult {
  double statistic = missing;
  double p_value = missing;
};

struct EstimatorFit {
  Estimator estimator = Estimator::ols;
  /// 1 - RSS / TSS. The second is of what absorbed effects leave, and missing without them.
  double r_squared = missing;
  double within_r_squared = missing;
  /// Missing unless the estimator maximizes a likelihood of all rows.
  double loglik = missing;
  double aic = missing;
};

/// How well the model fits, and what its least-squares residuals say of space. W is the graph, row-standardized.
struct FitStatistics {
  /// Least squares first, and then the methods' other estimators.
  std::vector<EstimatorFit> estimators{};
  /// Moran's I, with its one-sided p-value and its mean and variance under independent normal errors. With absorbed
  /// effects there is only I.
  TestResult moran{};
  double moran_expectation = missing;
  double moran_variance = missing;
  /// The Lagrange multiplier tests of Anselin, Bera, Florax and Yoon (1996).
  TestResult lm_error{};
  TestResult lm_lag{};
  TestResult robust_lm_error{};
  TestResult robust_lm_lag{};
  TestResult sarma{};
};

struct InstrumentStrength {
  std::string term{};
  /// Under 40, only the intervals that invert a test keep their level.
  double effective_f = missing;
};

/// All is empty or missing for a model without endogenous terms.
struct InstrumentChecks {
  std::vector<InstrumentStrength> strength{};
  /// That all instruments give the same slopes. It needs more of them than endogenous terms.
  JointTest overidentification{};
  /// The fit to every edge once with all instruments, over Result::terms.
  std::vector<double> start{};
};

struct Warning {
  /// A fixed word for programs to test.
  std::string code{};
  std::string message{};
};

struct Result {
  /// The terms of a coding's fit: the coefficients, and the family's parameters, such as sigma2 and psi.
  std::vector<std::string> terms{};
  /// The methods asked for, in order. Then come InferenceOptions::headline if it is not among them, and one of `pooled`
  /// if that has to stand in for `besag`.
  std::vector<MethodResult> methods{};
  /// The position in `methods` of the one to report.
  std::size_t headline = 0;
  /// That of the one to report beside it. For `tuned` it is the Besag average or `pooled`, which have sigma2 and psi,
  /// and for those two it is `tuned`.
  std::optional<std::size_t> companion{};
  /// Why `pooled` stands in for `besag` as one of those two; otherwise empty.
  std::string stand_in_reason{};

  /// What CodingOptions::pairs came to.
  CodingSize coding_size{};
  std::vector<CodingFit> codings{};
  std::vector<std::vector<Link>> exported_codings{};
  std::vector<double> quantile_levels{};
  std::vector<TermDistribution> distribution{};
  /// Twice the codings' median p-value, at most 1.
  PsiTests psi_p_values{};
  std::vector<Alphas> alphas{};
  WithinBetween within_between{};
  /// The shares of the rows, and of the graph's edges, that are in some coding.
  double share_of_units_used = missing;
  double share_of_edges_used = missing;

  std::size_t block_count = 0;
  std::vector<std::uint32_t> block_of_row{};
  /// With about half as many blocks, with those used, and with twice as many. Blocks that you give are only merged: to
  /// a quarter as many, to a half, and not at all.
  std::vector<BlockSensitivity> block_sensitivity{};

  /// Under the headline estimate, one a row. Empty if it failed.
  std::vector<double> residuals{};
  std::vector<CorrelationBin> correlation_by_distance{};
  std::vector<CorrelationBin> correlation_by_steps{};
  /// A warning asks the user to act. A note needs no action.
  std::vector<Warning> warnings{};
  std::vector<std::string> notes{};

  /// The graph's connected components, islands included.
  std::size_t graph_pieces = 0;
  /// The share of the codings' pairs that join two blocks.
  double share_of_pairs_crossing = missing;

  FitStatistics fit_statistics{};
  /// Those of `adaptive` and `scpc`; 0 where neither is asked for, or the locations allow none.
  std::size_t tile_count = 0;
  InstrumentChecks instruments{};
  /// In place of `exported_codings` for groups of 3 or more: their rows end to end.
  std::vector<std::vector<std::size_t>> exported_groups{};
  std::vector<FirstStage> first_stages{};
  std::vector<ConleyRows> conley{};
  std::optional<UnitRoots> unit_roots{};
  /// For each coefficient of the headline, each row's part in its error. They add up to about 0.
  std::vector<std::vector<double>> influence{};
  /// From the whole map as one cell down to cells of about four locations.
  std::vector<ScaleSlopes> scales{};
  /// With Frame::regions. There are then no codings, and none of their diagnostics. Any exported coding holds all
  /// pairs, and a row's block is its region.
  std::optional<BorderCounts> borders{};
};

}  // namespace bml
