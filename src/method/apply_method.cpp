// One method's rows: its terms, the user's combinations, and impacts or marginal effects.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "effects/impacts.hpp"
#include "effects/marginal_effects.hpp"
#include "frame/lag_map.hpp"
#include "influence/influence_of.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"
#include "method/methods.hpp"
#include "method/tests.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

// Returns a row for each function: its interval from `built` if it is usable, or else a status that says why not.
std::vector<Estimate> function_rows(const std::vector<TermFunction>& functions, const std::vector<bool>& is_usable,
                                    const std::vector<Estimate>& built, const std::vector<Estimate>& terms) {
  std::vector<Estimate> rows;
  auto next = built.begin();
  for (const TermFunction& function : functions) {
    Estimate& row = rows.emplace_back(is_usable[rows.size()] ? *next++ : Estimate{function.name(), Status::undefined});
    if (std::isinf(row.se)) row = {row.term, Status::undefined, row.estimate};
    for (const Eigen::Index term : function.terms()) {
      if (terms[term].status == Status::boundary) row = {row.term, Status::boundary, row.estimate};
      if (std::isnan(terms[term].estimate) ||
          (row.status == Status::ok && std::isnan(row.se) && terms[term].status != Status::ok))
        row.status = terms[term].status;
    }
  }
  return rows;
}

// Extracts "x" from a name such as "total(x)".
std::string variable_in(const std::string& name) {
  const std::size_t open = name.find('(');
  return name.substr(open + 1, name.size() - open - 2);
}

// The rows are those of the combinations, and then one for each marginal effect or three for each variable's impacts.
void add_function_rows(MethodResult& result, const std::vector<Estimate>& rows, std::size_t combinations,
                       bool is_discrete) {
  result.combinations.assign(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(combinations));
  for (std::size_t first = combinations; first < rows.size(); first += is_discrete ? 1 : 3) {
    if (is_discrete) {
      result.marginal_effects.emplace_back(rows[first]).term = variable_in(rows[first].term);
    } else {
      result.impacts.push_back({variable_in(rows[first].term), rows[first], rows[first + 1], rows[first + 2]});
    }
  }
}

// Returns the marginal effects, linearized at the estimator's fit. If the fit failed, only their names are usable.
const std::vector<TermFunction>& marginal_effects_of(const Sample& sample, Estimator estimator) {
  const auto find = [&] {
    return marginal_effects(*sample.family().discrete, sample.frame(), sample.plan().rows().size(),
                            fit_of(sample, estimator).estimate.head(sample.basis().columns()));
  };
  return sample.once(find, static_cast<std::size_t>(estimator));
}

// Transforms the interval for kappa, clamped to its bounds, into one for nu. Refits cannot pass a bound, so if their
// starting fit `resampled` is on one, the interval extends to it; if no refit leaves it, there is no interval.
Estimate nu_row(Estimate kappa, double resampled) {
  Estimate row{kappa.term, kappa.status, nu_of(kappa.estimate)};
  if (kappa.status != Status::ok) return row;
  if (resampled < 1e-12) kappa.lower = 0;
  if (resampled > largest_kappa - 1e-12) kappa.upper = largest_kappa;
  if (!(kappa.se > 1e-12 && kappa.upper > 1e-12 && kappa.lower < largest_kappa - 1e-12))
    return {row.term, Status::boundary, row.estimate};
  row.se = kappa.se * std::abs(nu_slope(kappa.estimate));
  row.lower = nu_of(std::clamp(kappa.upper, 0.0, largest_kappa));
  row.upper = nu_of(std::clamp(kappa.lower, 0.0, largest_kappa));
  return row;
}

// Removes the intervals of settings, of parameters that were held fixed, and of terms whose status is not ok.
void withhold_unknown_terms(MethodRows& method) {
  const IntervalTask& task = method.task;
  for (std::size_t term = 0; term < task.terms.size(); ++term) {
    const Status status = method.rows[term].status;
    if (std::isnan(task.fit.estimate[term])) {
      method.withhold(term, Status::too_few_pairs);
    } else if (task.terms[term].kind == Term::Kind::setting) {
      method.withhold(term, Status::ok);
    } else if (status != Status::ok) {
      method.withhold(term, status);
    }
  }
}

// Outside the Gaussian family, a coding with few of one outcome has a biased fit, and averaging does not remove that.
// The gap to the pooled fit shows the bias, and the interval makes room for it.
void allow_for_bias_of_codings(MethodRows& method) {
  const IntervalTask& task = method.task;
  if (!method.partition || !spec_of(task.method.estimator).is_mean_of_codings ||
      !method.sample.has(Feature::non_gaussian))
    return;
  const Vector& pooled = fit_of(method.sample, resampled_as(task.method.estimator)).estimate;
  for (std::size_t index = 0; index < method.rows.size(); ++index) {
    const Estimate& row = method.rows[index];
    const bool is_term = index < task.terms.size();
    const Scale scale = is_term ? task.terms[index].scale : Scale::linear;
    const double exact = is_term ? pooled[index] : task.combinations[index - task.terms.size()].value(pooled);
    const double center = to_scale(row.estimate, scale);
    const double bias = std::abs(center - to_scale(exact, scale));
    const double half_width = (to_scale(row.upper, scale) - to_scale(row.lower, scale)) / 2;
    if (!(bias > half_width / 8)) continue;
    method.widen(index, half_width + bias, two_sided_p(row.statistic * half_width / (half_width + bias), row.df));
  }
}

// Transforms kappa to nu.
void report_nu(MethodRows& method) {
  const IntervalTask& task = method.task;
  for (std::size_t term = 0; term < task.terms.size(); ++term) {
    if (!task.terms[term].is_held_as_kappa) continue;
    Estimate& row = method.rows[term];
    const double kappa = task.fit.estimate[term];
    row = task.terms[term].kind == Term::Kind::setting
              ? Estimate{row.term, Status::ok, nu_of(kappa)}
              : nu_row(row, fit_of(method.sample, resampled_as(task.method.estimator)).estimate[term]);
    method.stretches[term] *= std::isnan(row.se) ? missing : nu_slope(kappa);
  }
}

std::optional<Partition> partition_of(Interval interval) {
  const VarianceSource source = spec_of(interval).source;
  if (source == VarianceSource::tiles) return Partition::tiles;
  return source == VarianceSource::blocks ? std::optional(Partition::blocks) : std::nullopt;
}

// Returns the direct, indirect and total impacts. Without a spatial lag, rows without neighbors stay in the fit.
std::vector<TermFunction> impacts_of(const Sample& sample, Estimator estimator) {
  const Frame& frame = sample.frame();
  const Options& options = sample.plan().options();
  const LagMap map(frame, sample.plan().rows());
  const auto& spillovers = sample.once([&] {
    const bool may_have_islands = !options.spatial_lag && !spillovers_of(frame, options).empty();
    return spillovers_of(frame, options, may_have_islands ? mean(map.lag_of({1})) : 1);
  });
  const Spread spread = !options.spatial_lag                ? Spread::none
                        : spec_of(estimator).is_exponential ? Spread::exponential
                                                            : Spread::inverse;
  return impact_functions(frame, spillovers, spread, sample.plan().traces(map.space().units()));
}

bool has_slope(const TermFunction& function, const Vector& estimate) {
  return std::isfinite(function.value(estimate)) && function.gradient(estimate).allFinite();
}

// Gives the rows that each hypothesis tests, and appends the functions among them. One that is undefined has no rows.
std::vector<TestedGroup> add_restrictions(const Sample& sample, std::span<const Term> terms, const Vector& estimate,
                                          std::vector<TermFunction>& functions) {
  const Options& options = sample.plan().options();
  std::vector<TestedGroup> groups;
  for (const Hypothesis& hypothesis : options.hypotheses) {
    const Restrictions restrictions =
        restrictions_of(hypothesis, options.combinations, sample.frame(), sample.basis().names());
    TestedGroup& group = groups.emplace_back(TestedGroup{hypothesis.name, restrictions.terms});
    const std::vector<TermFunction> own = TermFunction::bind(restrictions.functions, terms);
    if (!std::ranges::all_of(own, [&](const TermFunction& function) { return has_slope(function, estimate); }))
      continue;
    for (const TermFunction& function : own) {
      group.rows.push_back(std::ssize(terms) + std::ssize(functions));
      functions.push_back(function);
    }
  }
  return groups;
}

}  // namespace

MethodResult apply_method(const Sample& sample, Method method, std::vector<Warning>& warnings, bool has_tests) {
  const Options& options = sample.plan().options();
  const ModelFit& fit = fit_of(sample, method.estimator);
  const std::vector<Term> terms = terms_of(method.estimator, options, sample.basis().names());
  std::vector<TermFunction> functions = TermFunction::bind(options.combinations, terms);
  const std::size_t combinations = functions.size();
  const bool is_discrete = sample.family().discrete.has_value();
  const std::vector<TermFunction> effects =
      is_discrete ? marginal_effects_of(sample, method.estimator) : impacts_of(sample, method.estimator);
  functions.insert(functions.end(), effects.begin(), effects.end());
  std::vector<bool> is_usable(functions.size());
  if (fit.status != Status::ok) {
    MethodResult result{method};
    for (const Term& term : terms) result.terms.push_back({term.name, fit.status});
    add_function_rows(result, function_rows(functions, is_usable, {}, result.terms), combinations, is_discrete);
    for (const Hypothesis& hypothesis : options.hypotheses)
      result.hypotheses.push_back({.name = hypothesis.name, .note = "the estimator has no estimate"});
    return result;
  }

  std::vector<TermFunction> usable;
  for (std::size_t index = 0; index < functions.size(); ++index) {
    is_usable[index] = has_slope(functions[index], fit.estimate);
    if (is_usable[index]) usable.push_back(functions[index]);
  }
  const std::size_t reported = usable.size();
  const std::vector<TestedGroup> hypotheses =
      has_tests ? add_restrictions(sample, terms, fit.estimate, usable) : std::vector<TestedGroup>();
  const Interval interval = uses_tiles(method) && !sample.plan().has_tiles() ? Interval::jackknife : method.interval;
  const IntervalTask task{sample.plan(),
                          method,
                          fit,
                          influence_of(sample, method.estimator),
                          terms,
                          options.inference.level,
                          warnings,
                          usable,
                          usable.size() - reported,
                          has_tests};
  Intervals built = spec_of(interval).build(task);
  built.rows.insert(built.rows.end(), built.combinations.begin(), built.combinations.end());
  MethodRows rows{sample, task, interval, partition_of(interval), built.rows, Vector::Ones(built.rows.size())};
  Matrix covariance = built.covariance.selfadjointView<Eigen::Lower>();
  withhold_unknown_terms(rows);
  allow_for_few_places(rows);
  allow_for_clusters(rows);
  allow_for_region_shocks(rows);
  allow_for_bias_of_codings(rows);
  invert_tests(rows, covariance);
  report_nu(rows);

  std::vector<Eigen::Index> all_terms(terms.size());
  std::iota(all_terms.begin(), all_terms.end(), 0);
  covariance = final_covariance(rows, covariance, all_terms);
  const auto functions_start = rows.rows.begin() + std::ssize(terms);
  MethodResult result{.method = method,
                      .terms = {rows.rows.begin(), functions_start},
                      .covariance = {covariance.data(), covariance.data() + covariance.size()},
                      .loglik = fit.loglik,
                      .unit_root_weight = built.unit_root_weight};
  for (const TestedGroup& group :
       built.joint_test&& has_tests ? groups_of_slopes(sample.frame()) : std::vector<TestedGroup>())
    result.tests.push_back(test_of(rows, built, group));
  for (const TestedGroup& group : hypotheses) {
    result.hypotheses.push_back(group.rows.empty() ? JointTest{.name = group.name, .note = "a restriction is undefined"}
                                                   : test_of(rows, built, group));
  }
  add_function_rows(result, function_rows(functions, is_usable, {functions_start, rows.rows.end()}, result.terms),
                    combinations, is_discrete);
  return result;
}

}  // namespace bml
