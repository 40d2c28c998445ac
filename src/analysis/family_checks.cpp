#include "analysis/family_checks.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/names.hpp"
#include "estimator/spec.hpp"
#include "family/family.hpp"
#include "formula/formula.hpp"

namespace bml {
namespace {

void check_estimator(Method method, Family family) {
  if (suits(method.estimator, family)) return;
  switch (spec_of(method.estimator).families) {
    case Families::gaussian:
      fail("{} needs the family gaussian, and not {}: it is linear in the response. Use pooled.", name(method),
           name(family));
    case Families::discrete:
      fail("{} fits probit, logit or poisson, and not {}. Use ols, or set model.family.", name(method), name(family));
    default:
      fail("{} needs a linear model, and the family {} is none. Use glm as the comparator.", name(method),
           name(family));
  }
}

}  // namespace

void check_family(const Options& options) {
  const FamilySpec& family = spec_of(options.family);
  for (const Method method : options.methods) check_estimator(method, options.family);
  if (options.df && std::ranges::none_of(family.parameters, &Term::is_held_as_kappa))
    fail("model.df fixes the nu of student_t, and the family is {}. Remove it, or set model.family.",
         name(options.family));
  if (options.df && !(*options.df >= 0.1 && *options.df <= 1e6))
    fail("model.df is {}. It must be from 0.1 to 1,000,000; for normal errors use the family gaussian.", *options.df);
  if (options.family == Family::gaussian) return;
  if (options.spatial_lag) {
    fail(
        "model.spatial_lag needs the family gaussian: under {} no instrument gives rho. Add lag(x) terms, or use "
        "gaussian.",
        name(options.family));
  }
  if (options.codings.group_size == 2) return;
  if (family.is_fitted_by_scores) {
    fail("codings.group_size is {}, but {} has a likelihood only for pairs. Set it to 2, or use the family {}.",
         options.codings.group_size, name(options.family), family.discrete ? "logit" : "gaussian");
  }
  if (options.inference.refit == Refitting::exact)
    fail(
        R"(inference.refit "exact" keeps lists of pairs, and not of larger groups. Set it to "auto", or codings.group_size to 2.)");
}

ModelParts ModelParts::of(const Frame& frame) {
  return {!frame.instruments.empty(), !frame.weights.empty(),
          frame.absorbed_effects > 0 || !frame.absorbed_groups.empty(), !frame.offset.empty()};
}

ModelParts ModelParts::of(const Formula& formula) {
  return {formula.endogenous_terms > 0, formula.weights.has_value(), !formula.absorbed.empty(),
          !formula.offsets.empty()};
}

void check_family(Family family, const ModelParts& parts) {
  const bool is_discrete = spec_of(family).discrete.has_value();
  if (parts.offset && !is_discrete)
    fail("offset() is for probit, logit and poisson. Under {}, subtract it from the response, as in I(y - z) ~ x.",
         name(family));
  if (family == Family::gaussian) return;
  if (parts.absorbed_effects)
    fail(
        "the family {} cannot absorb effects, since taking out group means works only for least squares. Write them as "
        "factor() before the bar, or use gaussian.",
        name(family));
  if (parts.instruments)
    fail("the family {} takes no instruments, since two-stage fits need least squares. Use gaussian.", name(family));
  if (parts.weights && is_discrete)
    fail(
        "the family {} takes no model.weights, since its mean sets each row's variance. For an exposure use poisson "
        "with offset(log(exposure)), and for shares use gaussian.",
        name(family));
}

void check_discrete_frame(Family family, const Frame& frame) {
  const std::optional<DiscreteMargin>& margin = spec_of(family).discrete;
  if (!margin) return;
  const std::vector<double>& y = frame.response;
  if (!frame.offset.empty() && (frame.offset.size() != y.size() ||
                                !std::ranges::all_of(frame.offset, [](double value) { return std::isfinite(value); })))
    fail("the offset must have one finite value for each of the {} rows.", y.size());
  if (const auto bad = std::ranges::find_if_not(y, [&](double value) { return margin->allows(value); });
      bad != y.end()) {
    fail("the response is {} in row {}, counted from 0, which is out_of_range. Under {} it must be {}.", *bad,
         bad - y.begin(), name(family), margin->is_binary ? "0 or 1" : "0 or more");
  }
}

}  // namespace bml
