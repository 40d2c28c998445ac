#include "interval/spec.hpp"

#include <algorithm>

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

}  // namespace

const IntervalSpec& spec_of(Interval interval) {
#define BML_ENTRY(name) name##_interval(),
  static const std::array table{BML_INTERVALS(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(interval));
}

IntervalSpec::Standing standing_of(Method method) {
  const IntervalSpec& interval = spec_of(method.interval);
  const bool trusts_independence =
      spec_of(method.estimator).ignores_neighbors && interval.needs == Offer::model_covariance;
  return trusts_independence ? IntervalSpec::Standing::too_short : interval.standing;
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
  const std::string safest = std::string(text) + "/jackknife";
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

MethodResult apply_method(const Evidence& evidence, Method method, std::vector<Warning>& warnings) {
  const ModelFit& fit = fit_of(evidence, method.estimator);
  const std::vector<Term> terms =
      terms_of(method.estimator, evidence.plan().options().family, evidence.basis().names());
  if (fit.status != Status::ok) {
    MethodResult result{method};
    for (const Term& term : terms) result.terms.push_back({term.name, fit.status});
    return result;
  }

  Intervals built = spec_of(method.interval)
                        .build({evidence, method, fit, terms, evidence.plan().options().inference.level, warnings});
  Matrix covariance = built.covariance.selfadjointView<Eigen::Lower>();
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (terms[term].kind != Term::Kind::setting) continue;
    built.rows[term] = {.term = terms[term].name, .estimate = fit.estimate[term]};
    covariance.row(term).setConstant(missing);
    covariance.col(term).setConstant(missing);
  }
  return {method,
          std::move(built.rows),
          {covariance.data(), covariance.data() + covariance.size()},
          std::move(built.tests),
          fit.loglik};
}

}  // namespace bml
