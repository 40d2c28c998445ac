#include "interval/spec.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "interval/task.hpp"

namespace bml {
namespace {

bool makes_sense(Method method) {
  const std::vector<Offer>& offers = spec_of(method.estimator).offers;
  return std::find(offers.begin(), offers.end(), spec_of(method.interval).needs) != offers.end();
}

// All estimators have the same coefficients, so only the other terms can be lacking.
bool has_parameters_of(const Combination& combination, Estimator estimator, Family family) {
  const std::vector<Term>& own = other_terms_of(estimator, family);
  const std::vector<std::string> words = terms_named_in(combination);
  return std::all_of(words.begin(), words.end(), [&](const std::string& word) {
    const auto is_named = [&](const Term& term) { return term.name == word && term.kind == Term::Kind::parameter; };
    return kind_of_term(word) == Term::Kind::coefficient || std::any_of(own.begin(), own.end(), is_named);
  });
}

// Puts the rows that an interval built for the usable functions among rows that say why the others have none.
std::vector<Estimate> combination_rows(const std::vector<TermFunction>& functions, const std::vector<Estimate>& built,
                                       const std::vector<Estimate>& terms) {
  std::vector<Estimate> rows;
  auto next = built.begin();
  for (const TermFunction& function : functions) {
    const bool is_built = next != built.end() && next->term == function.name();
    Estimate& row = rows.emplace_back(is_built ? *next++ : Estimate{function.name(), Status::undefined});
    for (const Eigen::Index term : function.terms()) {
      if (terms[term].status != Status::ok && std::isnan(row.se)) row.status = terms[term].status;
    }
  }
  return rows;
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
    for (const Term& term : other_terms_of(method.estimator, options.family)) {
      if (std::count(known.begin(), known.end(), term.name) == 0) known.push_back(term.name);
    }
  }
  check_combinations(options.combinations, known);
}

std::size_t combination_count(const Options& options, Estimator estimator) {
  return std::count_if(options.combinations.begin(), options.combinations.end(), [&](const Combination& combination) {
    return has_parameters_of(combination, estimator, options.family);
  });
}

void require_methods_for_combinations(const Options& options) {
  for (const Combination& combination : options.combinations) {
    const auto has_it = [&](Method method) { return has_parameters_of(combination, method.estimator, options.family); };
    if (std::any_of(options.methods.begin(), options.methods.end(), has_it)) continue;
    fail("{} uses {}, and none of the methods estimates all of that. Add a method that does, or use other terms.",
         key_of(combination), listed(terms_named_in(combination)));
  }
}

MethodResult apply_method(const Evidence& evidence, Method method, std::vector<Warning>& warnings) {
  const Options& options = evidence.plan().options();
  const ModelFit& fit = fit_of(evidence, method.estimator);
  const std::vector<Term> terms = terms_of(method.estimator, options.family, evidence.basis().names());
  const std::vector<TermFunction> functions = TermFunction::bind(options.combinations, terms);
  if (fit.status != Status::ok) {
    MethodResult result{method};
    for (const Term& term : terms) result.terms.push_back({term.name, fit.status});
    result.combinations = combination_rows(functions, {}, result.terms);
    return result;
  }

  std::vector<TermFunction> usable;
  std::copy_if(functions.begin(), functions.end(), std::back_inserter(usable), [&](const TermFunction& function) {
    return std::isfinite(function.value(fit.estimate)) && function.gradient(fit.estimate).allFinite();
  });
  const Interval interval = uses_tiles(method) && !evidence.plan().has_tiles() ? Interval::jackknife : method.interval;
  Intervals built = spec_of(interval).build({evidence, method, fit, terms, options.inference.level, warnings, usable});
  Matrix covariance = built.covariance.selfadjointView<Eigen::Lower>();
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (terms[term].kind != Term::Kind::setting) continue;
    built.rows[term] = {.term = terms[term].name, .estimate = fit.estimate[term]};
    covariance.row(term).setConstant(missing);
    covariance.col(term).setConstant(missing);
  }
  std::vector<Estimate> combinations = combination_rows(functions, built.combinations, built.rows);
  return {method,
          std::move(built.rows),
          {covariance.data(), covariance.data() + covariance.size()},
          std::move(built.tests),
          fit.loglik,
          std::move(combinations),
          built.unit_root_weight};
}

}  // namespace bml
