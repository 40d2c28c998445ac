#include "core/names.hpp"

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

bool makes_sense(Method method) {
  const Estimator estimator = method.estimator;
  const bool is_sem = estimator == Estimator::sem_ml || estimator == Estimator::sem_gmm;
  switch (method.interval) {
    case Interval::fisher:
    case Interval::fisher_diagonal: return estimator == Estimator::single;
    case Interval::spread: return estimator == Estimator::besag;
    case Interval::classical: return estimator == Estimator::ols || is_sem;
    default: return estimator != Estimator::single && !is_sem;
  }
}

}  // namespace

std::string_view name(Scheme scheme) { return scheme_names.at(static_cast<std::size_t>(scheme)); }
std::string_view name(Estimator estimator) { return estimator_names.at(static_cast<std::size_t>(estimator)); }
std::string_view name(Interval interval) { return interval_names.at(static_cast<std::size_t>(interval)); }
std::string name(Method method) { return fmt::format("{}/{}", name(method.estimator), name(method.interval)); }

std::string_view name(Status status) {
  constexpr auto names =
      std::to_array<std::string_view>({"ok", "short", "too_few_pairs", "singular", "boundary", "perfect_fit",
                                       "too_few_codings", "lost_with_block", "refit_failed", "unusable_data"});
  return names.at(static_cast<std::size_t>(status));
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

bool is_parameter_name(std::string_view term) {
  return std::find(parameter_names.begin(), parameter_names.end(), term) != parameter_names.end();
}

}  // namespace bml
