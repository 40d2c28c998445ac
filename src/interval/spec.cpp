#include "interval/spec.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "interval/task.hpp"
#include "model/impacts.hpp"

namespace bml {
namespace {

bool makes_sense(Method method) {
  const std::vector<Offer>& offers = spec_of(method.estimator).offers;
  return std::find(offers.begin(), offers.end(), spec_of(method.interval).needs) != offers.end();
}

// All estimators have the same coefficients, so only the other terms can be lacking.
bool has_parameters_of(const Combination& combination, Estimator estimator, const Options& options) {
  const std::vector<Term>& own = other_terms_of(estimator, options.family);
  const std::vector<std::string> words = terms_named_in(combination);
  return std::all_of(words.begin(), words.end(), [&](const std::string& word) {
    const auto is_named = [&](const Term& term) { return term.name == word && term.kind != Term::Kind::setting; };
    const bool is_coefficient =
        kind_of_term(word) == Term::Kind::coefficient && !(options.spatial_lag && word == "alpha");
    return is_coefficient || std::any_of(own.begin(), own.end(), is_named);
  });
}

// Puts the rows that an interval built for the usable functions among rows that say why the others have none.
std::vector<Estimate> function_rows(const std::vector<TermFunction>& functions, const std::vector<bool>& is_usable,
                                    const std::vector<Estimate>& built, const std::vector<Estimate>& terms) {
  std::vector<Estimate> rows;
  auto next = built.begin();
  for (const TermFunction& function : functions) {
    Estimate& row = rows.emplace_back(is_usable[rows.size()] ? *next++ : Estimate{function.name(), Status::undefined});
    if (std::isinf(row.se)) row = {row.term, Status::undefined, row.estimate};
    for (const Eigen::Index term : function.terms()) {
      if (terms[term].status != Status::ok && std::isnan(row.se)) row.status = terms[term].status;
    }
  }
  return rows;
}

// The rows are those of the combinations, and then three for each predictor with impacts.
void add_function_rows(MethodResult& result, const std::vector<Estimate>& rows, std::size_t combinations) {
  result.combinations.assign(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(combinations));
  for (std::size_t first = combinations; first < rows.size(); first += 3) {
    const std::string& total = rows[first + 2].term;
    const std::size_t open = total.find('(');
    result.impacts.push_back(
        {total.substr(open + 1, total.size() - open - 2), rows[first], rows[first + 1], rows[first + 2]});
  }
}

}  // namespace

const IntervalSpec& spec_of(Interval interval) {
#define BML_ENTRY(name) name##_interval(),
  static const std::array table{BML_INTERVALS(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(interval));
}

bool uses_cutoff(const std::vector<Method>& methods) {
  return std::any_of(methods.begin(), methods.end(), [](Method method) { return method.interval == Interval::conley; });
}

IntervalSpec::Standing standing_of(Method method) {
  const IntervalSpec& interval = spec_of(method.interval);
  const bool trusts_independence =
      spec_of(method.estimator).ignores_neighbors && interval.needs == Offer::model_covariance;
  return trusts_independence ? IntervalSpec::Standing::too_short : interval.standing;
}

Warning no_tiles_warning(const std::vector<Method>& methods, std::string_view obstacle) {
  std::vector<std::string> intervals;
  for (const Method method : methods) {
    const std::string interval(name(method.interval));
    if (uses_tiles(method) && std::count(intervals.begin(), intervals.end(), interval) == 0)
      intervals.push_back(interval);
  }
  return {"no_tiles", fmt::format("The jackknife stands in for {}, because {}, so no interval allows for correlation "
                                  "that reaches across blocks. Add what is lacking, or leave those methods out.",
                                  listed(intervals), obstacle)};
}

const std::vector<Method>& valid_methods() {
  static const std::vector<Method> methods = [] {
    std::vector<Method> valid;
    for (std::size_t estimator = 0; estimator < estimator_names.size(); ++estimator) {
      for (std::size_t interval = 0; interval < interval_names.size(); ++interval) {
        const Method method{static_cast<Estimator>(estimator), static_cast<Interval>(interval)};
        if (makes_sense(method)) valid.push_back(method);
      }
    }
    return valid;
  }();
  return methods;
}

Method parse_method(std::string_view text) {
  std::vector<std::string> names;
  for (const Method method : valid_methods()) {
    names.push_back(name(method));
    if (names.back() == text) return method;
  }
  // For a bare estimator, suggest the interval that is safest to report.
  const std::string safest = std::string(text) + "/adaptive";
  const bool has_safest = std::find(names.begin(), names.end(), safest) != names.end();
  fail("{} is not a method.{} The methods are {}.", in_quotes(text), did_you_mean(has_safest ? safest : text, names),
       fmt::join(names, ", "));
}

std::vector<std::string> reserved_names(const Options& options) {
  std::vector<std::string> names = spec_of(options.family).reserved_names;
  if (options.spatial_lag) names.insert(names.end(), {"rho", "alpha"});
  for (const Term& term : spec_of(options.family).parameters) names.push_back(term.name);
  for (const Method method : options.methods) {
    for (const Term& term : other_terms_of(method.estimator, options.family)) names.push_back(term.name);
  }
  return names;
}

Term::Kind kind_of_term(std::string_view name) {
  for (std::size_t family = 0; family < family_names.size(); ++family) {
    for (std::size_t estimator = 0; estimator < estimator_names.size(); ++estimator) {
      for (const Term& term : other_terms_of(static_cast<Estimator>(estimator), static_cast<Family>(family))) {
        if (term.name == name) return term.kind;
      }
    }
  }
  return Term::Kind::coefficient;
}

void check_combinations(const Options& options, const std::vector<std::string>& coefficients) {
  if (options.combinations.empty()) return;
  std::vector<std::string> known = coefficients;
  for (const Method method : valid_methods()) {
    if (spec_of(method.estimator).models == Models::with_lag && !options.spatial_lag) continue;
    for (const Term& term : other_terms_of(method.estimator, options.family)) {
      if (std::count(known.begin(), known.end(), term.name) == 0) known.push_back(term.name);
    }
  }
  check_combinations(options.combinations, known);
}

std::size_t combination_count(const Options& options, Estimator estimator) {
  return std::count_if(options.combinations.begin(), options.combinations.end(), [&](const Combination& combination) {
    return has_parameters_of(combination, estimator, options);
  });
}

void require_methods_for_combinations(const Options& options) {
  for (const Combination& combination : options.combinations) {
    const auto has_it = [&](Method method) { return has_parameters_of(combination, method.estimator, options); };
    if (std::any_of(options.methods.begin(), options.methods.end(), has_it)) continue;
    fail("{} uses {}, and none of the methods estimates all of that. Add a method that does, or use other terms.",
         key_of(combination), listed(terms_named_in(combination)));
  }
}

std::vector<TermFunction> impacts_of(Estimator estimator, const Options& options,
                                     const std::vector<std::string>& coefficients, const Traces& traces) {
  const Spread spread = !options.spatial_lag                ? Spread::none
                        : spec_of(estimator).is_exponential ? Spread::exponential
                                                            : Spread::inverse;
  return impact_functions(coefficients, spread, traces);
}

MethodResult apply_method(const Evidence& evidence, Method method, std::vector<Warning>& warnings) {
  const Options& options = evidence.plan().options();
  const ModelFit& fit = fit_of(evidence, method.estimator);
  const std::vector<Term> terms = terms_of(method.estimator, options.family, evidence.basis().names());
  std::vector<TermFunction> functions = TermFunction::bind(options.combinations, terms);
  const std::size_t combinations = functions.size();
  for (TermFunction& impact : impacts_of(method.estimator, options, evidence.basis().names(), evidence.plan().traces()))
    functions.push_back(std::move(impact));
  std::vector<bool> is_usable(functions.size());
  if (fit.status != Status::ok) {
    MethodResult result{method};
    for (const Term& term : terms) result.terms.push_back({term.name, fit.status});
    add_function_rows(result, function_rows(functions, is_usable, {}, result.terms), combinations);
    return result;
  }

  std::vector<TermFunction> usable;
  for (std::size_t index = 0; index < functions.size(); ++index) {
    is_usable[index] =
        std::isfinite(functions[index].value(fit.estimate)) && functions[index].gradient(fit.estimate).allFinite();
    if (is_usable[index]) usable.push_back(functions[index]);
  }
  const Interval interval = uses_tiles(method) && !evidence.plan().has_tiles() ? Interval::jackknife : method.interval;
  Intervals built = spec_of(interval).build({evidence, method, fit, terms, options.inference.level, warnings, usable});
  Matrix covariance = built.covariance.selfadjointView<Eigen::Lower>();
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (terms[term].kind != Term::Kind::setting) continue;
    built.rows[term] = {.term = terms[term].name, .estimate = fit.estimate[term]};
    covariance.row(term).setConstant(missing);
    covariance.col(term).setConstant(missing);
  }
  MethodResult result{.method = method,
                      .terms = std::move(built.rows),
                      .covariance = {covariance.data(), covariance.data() + covariance.size()},
                      .tests = std::move(built.tests),
                      .loglik = fit.loglik,
                      .unit_root_weight = built.unit_root_weight};
  add_function_rows(result, function_rows(functions, is_usable, built.combinations, result.terms), combinations);
  return result;
}

}  // namespace bml
