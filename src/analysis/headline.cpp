#include "analysis/headline.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <fmt/format.h>

#include "core/names.hpp"
#include "core/wording.hpp"
#include "interval/jackknife.hpp"
#include "interval/spec.hpp"

namespace bml {
namespace {

std::vector<std::string> reasons_against_besag(const Evidence& evidence, const std::vector<std::string>& terms) {
  const std::vector<CodingFit>& fits = evidence.codings().fits;
  std::size_t failed = 0;
  std::size_t holding = 0;
  double pairs = 0;
  for (const CodingFit& fit : fits) {
    failed += fit.status == Status::ok ? 0 : 1;
    holding += fit.status == Status::short_coding ? 0 : 1;
    pairs += static_cast<double>(fit.pairs);
  }
  std::vector<std::string> reasons;
  if (failed * 10 > fits.size()) {
    reasons.push_back(fmt::format("{} of {} failed, over 10%", grouped(failed), counted(fits.size(), "coding")));
  }
  const double pairs_per_parameter = pairs / static_cast<double>(holding * terms.size());
  if (pairs_per_parameter < 20) {
    reasons.push_back(fmt::format("a coding holds {:.1f} {} a parameter, under 20, which biases its fit",
                                  std::floor(10 * pairs_per_parameter) / 10,
                                  evidence.plan().options().codings.group_size > 2 ? "groups" : "pairs"));
  }
  const Vector gap = fit_of(evidence, Estimator::besag).estimate - fit_of(evidence, Estimator::pooled).estimate;
  const Vector se = jackknife_of(evidence, Estimator::pooled).covariance.diagonal().cwiseSqrt();
  std::vector<std::string> apart;
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (std::abs(gap[term]) > se[term] / 4) apart.push_back(terms[term]);
  }
  if (!apart.empty()) reasons.push_back("the two differ by over a quarter of a standard error for " + listed(apart, 3));
  return reasons;
}

// Blocks that the user chose say where the dependence ends, so then the jackknife leads.
Interval leading_interval(const Plan& plan) {
  const bool has_own_blocks = plan.has_given_blocks() || plan.options().inference.blocks;
  return plan.has_tiles() && !has_own_blocks ? Interval::adaptive : Interval::jackknife;
}

// The leading interval first, then the jackknife, then the rest.
int preference_for(Interval interval, Interval leading) {
  return interval == leading ? 0 : interval == Interval::jackknife ? 1 : 2;
}

// The most preferred of an estimator's methods.
std::optional<std::size_t> position_of(const std::vector<MethodResult>& methods, Estimator estimator,
                                       Interval leading) {
  std::optional<std::size_t> position;
  const auto preference = [&](std::size_t index) { return preference_for(methods[index].method.interval, leading); };
  for (std::size_t index = 0; index < methods.size(); ++index) {
    if (methods[index].method.estimator == estimator && (!position || preference(index) < preference(*position)))
      position = index;
  }
  return position;
}

}  // namespace

void choose_headline(const Evidence& evidence, Result& result) {
  const auto has_estimate = [&](Estimator estimator) { return fit_of(evidence, estimator).status == Status::ok; };
  const Interval leading = leading_interval(evidence.plan());
  // Where one of the pair estimators has `adaptive`, the others are considered only with it too.
  const bool is_adaptive =
      leading == Interval::adaptive &&
      std::any_of(result.methods.begin(), result.methods.end(), [&](const MethodResult& one) {
        const Estimator estimator = one.method.estimator;
        return one.method.interval == leading && !spec_of(estimator).ignores_neighbors && has_estimate(estimator);
      });
  const auto candidate = [&](Estimator estimator) -> std::optional<std::size_t> {
    const auto position = position_of(result.methods, estimator, leading);
    return position && is_adaptive && result.methods[*position].method.interval != leading ? std::nullopt : position;
  };
  // With instruments it is the most precise by far.
  const auto tuned = candidate(Estimator::tuned);
  if (tuned && evidence.basis().endogenous_columns() > 0 && has_estimate(Estimator::tuned)) {
    result.headline = *tuned;
    return;
  }
  const auto besag = candidate(Estimator::besag);
  auto pooled = candidate(Estimator::pooled);
  // Outside the Gaussian family the codings' fits are steps from the pooled one, which is exact.
  if (besag && (evidence.plan().options().family == Family::gaussian || !pooled)) {
    const std::vector<std::string> reasons = reasons_against_besag(evidence, result.terms);
    if (reasons.empty()) {
      result.headline = *besag;
      return;
    }
    if (has_estimate(Estimator::pooled)) {
      result.warnings.push_back(
          {"pooled_headline", fmt::format("The headline is pooled and not besag, because {}. Report pooled.",
                                          fmt::join(reasons, "; and "))});
      if (!pooled) {
        pooled = result.methods.size();
        const bool besag_leads = result.methods[*besag].method.interval == leading;
        result.methods.push_back(
            apply_method(evidence, {Estimator::pooled, besag_leads ? leading : Interval::jackknife}, result.warnings));
      }
    }
  }
  if (pooled && has_estimate(Estimator::pooled)) {
    result.headline = *pooled;
    return;
  }
  const auto rank = [&](const MethodResult& one) {
    return std::tuple(!has_estimate(one.method.estimator), standing_of(one.method),
                      leading == Interval::adaptive && one.method.interval != leading,
                      is_adaptive && spec_of(one.method.estimator).ignores_neighbors);
  };
  const auto best = std::min_element(result.methods.begin(), result.methods.end(),
                                     [&](const MethodResult& a, const MethodResult& b) { return rank(a) < rank(b); });
  result.headline = best - result.methods.begin();
  if (standing_of(best->method) == IntervalSpec::Standing::too_short) {
    result.warnings.push_back(
        {"short_headline", fmt::format("The headline is {}, whose intervals are too short if neighbors' errors are "
                                       "correlated. Add besag/adaptive to the methods.",
                                       name(best->method))});
  }
}

}  // namespace bml
