// One method's rows: its terms, the user's combinations, and impacts or marginal effects.
#include <algorithm>
#include <cmath>

#include "effects/impacts.hpp"
#include "effects/marginal_effects.hpp"
#include "influence/influence_of.hpp"
#include "interval/task.hpp"
#include "method/methods.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

// All slopes are tested together, and so is each group of predictors.
std::vector<TestedGroup> tested_groups(const Frame& frame) {
  if (frame.predictors.empty()) return {};
  std::vector<TestedGroup> groups{{"slopes"}};
  Eigen::Index term = frame.intercept ? 1 : 0;
  for (const Predictor& predictor : frame.predictors) {
    groups[0].terms.push_back(term);
    if (!predictor.group.empty()) {
      auto group = std::find_if(groups.begin() + 1, groups.end(),
                                [&](const TestedGroup& known) { return known.name == predictor.group; });
      if (group == groups.end()) group = groups.insert(group, {predictor.group});
      group->terms.push_back(term);
    }
    ++term;
  }
  return groups;
}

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
      if (terms[term].status != Status::ok && std::isnan(row.se)) row.status = terms[term].status;
    }
  }
  return rows;
}

// Extracts "x" from a name such as "total(x)".
std::string variable_in(const std::string& name) {
  const std::size_t open = name.find('(');
  return name.substr(open + 1, name.size() - open - 2);
}

// The rows are those of the combinations, and then one for each marginal effect or three for each predictor's impacts.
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

// Removes the intervals of settings and of parameters that were held fixed, and transforms kappa to nu.
void finish_terms(const Sample& sample, const IntervalTask& task, std::vector<Estimate>& rows, Matrix& covariance) {
  const std::span<const Term> terms = task.terms;
  const Vector& estimate = task.fit.estimate;
  for (std::size_t term = 0; term < terms.size(); ++term) {
    const auto stretch = [&](double slope) {
      covariance.row(term) *= slope;
      covariance.col(term) *= slope;
    };
    if (const bool is_held = std::isnan(estimate[term]); is_held || terms[term].kind == Term::Kind::setting) {
      rows[term] = {terms[term].name, is_held ? Status::too_few_pairs : Status::ok, estimate[term]};
      stretch(missing);
    }
    if (!terms[term].is_held_as_kappa) continue;
    rows[term] = terms[term].kind == Term::Kind::setting
                     ? Estimate{terms[term].name, Status::ok, nu_of(estimate[term])}
                     : nu_row(rows[term], fit_of(sample, resampled_as(task.method.estimator)).estimate[term]);
    stretch(std::isnan(rows[term].se) ? missing : nu_slope(estimate[term]));
  }
}

}  // namespace

std::vector<TermFunction> impacts_of(Estimator estimator, const Options& options,
                                     const std::vector<std::string>& coefficients, const Traces& traces) {
  const Spread spread = !options.spatial_lag                ? Spread::none
                        : spec_of(estimator).is_exponential ? Spread::exponential
                                                            : Spread::inverse;
  return impact_functions(coefficients, spread, traces);
}

MethodResult apply_method(const Sample& sample, Method method, std::vector<Warning>& warnings) {
  const Options& options = sample.plan().options();
  const ModelFit& fit = fit_of(sample, method.estimator);
  const std::vector<Term> terms = terms_of(method.estimator, options, sample.basis().names());
  std::vector<TermFunction> functions = TermFunction::bind(options.combinations, terms);
  const std::size_t combinations = functions.size();
  const bool is_discrete = sample.family().discrete.has_value();
  const std::vector<TermFunction> effects =
      is_discrete ? marginal_effects_of(sample, method.estimator)
                  : impacts_of(method.estimator, options, sample.basis().names(), sample.plan().traces());
  functions.insert(functions.end(), effects.begin(), effects.end());
  std::vector<bool> is_usable(functions.size());
  if (fit.status != Status::ok) {
    MethodResult result{method};
    for (const Term& term : terms) result.terms.push_back({term.name, fit.status});
    add_function_rows(result, function_rows(functions, is_usable, {}, result.terms), combinations, is_discrete);
    return result;
  }

  std::vector<TermFunction> usable;
  for (std::size_t index = 0; index < functions.size(); ++index) {
    is_usable[index] =
        std::isfinite(functions[index].value(fit.estimate)) && functions[index].gradient(fit.estimate).allFinite();
    if (is_usable[index]) usable.push_back(functions[index]);
  }
  const Interval interval = uses_tiles(method) && !sample.plan().has_tiles() ? Interval::jackknife : method.interval;
  const std::vector<TestedGroup> groups = tested_groups(sample.frame());
  const IntervalTask task{
      sample.plan(),           method,   fit,   influence_of(sample, method.estimator), terms, groups,
      options.inference.level, warnings, usable};
  Intervals built = spec_of(interval).build(task);
  Matrix covariance = built.covariance.selfadjointView<Eigen::Lower>();
  finish_terms(sample, task, built.rows, covariance);
  MethodResult result{.method = method,
                      .terms = std::move(built.rows),
                      .covariance = {covariance.data(), covariance.data() + covariance.size()},
                      .tests = std::move(built.tests),
                      .loglik = fit.loglik,
                      .unit_root_weight = built.unit_root_weight};
  add_function_rows(result, function_rows(functions, is_usable, built.combinations, result.terms), combinations,
                    is_discrete);
  return result;
}

}  // namespace bml
