#include "analysis/headline.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/names.hpp"
#include "core/wording.hpp"
#include "influence/refits.hpp"
#include "method/methods.hpp"

namespace bml {
namespace {

std::vector<std::string> reasons_against_besag(const Sample& sample, const std::vector<std::string>& terms) {
  const std::vector<CodingFit>& fits = sample.codings().fits;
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
                                  sample.plan().options().codings.group_size > 2 ? "groups" : "pairs"));
  }
  const Vector gap = fit_of(sample, Estimator::besag).estimate - fit_of(sample, Estimator::pooled).estimate;
  const Vector se = jackknife_of(sample, Estimator::pooled).known_covariance().diagonal().cwiseSqrt();
  std::vector<std::string> apart;
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (std::abs(gap[term]) > se[term] / 4) apart.push_back(terms[term]);
  }
  if (!apart.empty()) reasons.push_back("the two differ by over a quarter of a standard error for " + listed(apart, 3));
  return reasons;
}

// The user asks about codings with a file of them, another scheme, or larger groups.
bool asks_about_codings(const CodingOptions& codings) {
  return codings.scheme != Scheme::random || codings.group_size > 2;
}

class HeadlineChoice {
 public:
  HeadlineChoice(const Sample& sample, Result& result)
      : sample_(sample),
        result_(result),
        leading_(sample.plan().prefers_tiles() ? Interval::adaptive : Interval::jackknife),
        is_adaptive_(leading_ == Interval::adaptive &&
                     std::ranges::any_of(result.methods, [&](const MethodResult& one) {
                       const Estimator estimator = one.method.estimator;
                       return one.method.interval == leading_ && !spec_of(estimator).ignores_neighbors &&
                              has_estimate(estimator);
                     })) {}

  std::size_t by_default() {
    const auto tuned = candidate(Estimator::tuned);
    // With instruments a small coding's fit is too noisy to lead.
    const bool prefers_tuned = sample_.is_endogenous() || !asks_about_codings(sample_.plan().options().codings);
    if (tuned && prefers_tuned) return *tuned;
    if (const auto average = average_among(candidate(Estimator::besag), candidate(Estimator::pooled), leading_)) {
      if (!result_.stand_in_reason.empty())
        result_.notes.push_back(
            fmt::format("The headline is pooled and not besag, because {}.", result_.stand_in_reason));
      return *average;
    }
    const auto rank = [&](const MethodResult& one) {
      return std::tuple(!has_estimate(one.method.estimator), standing_of(one.method),
                        leading_ == Interval::adaptive && one.method.interval != leading_,
                        is_adaptive_ && spec_of(one.method.estimator).ignores_neighbors);
    };
    return std::ranges::min_element(result_.methods, {}, rank) - result_.methods.begin();
  }

  std::optional<std::size_t> companion_of(Method headline) {
    const Interval interval = headline.interval;
    if (headline.estimator == Estimator::tuned)
      return average_among(position_of(Estimator::besag, interval), position_of(Estimator::pooled, interval), interval);
    const bool is_average = headline.estimator == Estimator::besag || headline.estimator == Estimator::pooled;
    const auto tuned = position_of(Estimator::tuned, interval);
    return is_average && tuned && has_estimate(Estimator::tuned) ? tuned : std::nullopt;
  }

 private:
  bool has_estimate(Estimator estimator) const { return fit_of(sample_, estimator).status == Status::ok; }

  // Finds an estimator's method, preferring the wanted interval, then the leading one, the jackknife, and its first.
  std::optional<std::size_t> position_of(Estimator estimator, Interval wanted) const {
    const auto rank = [&](const MethodResult& one) {
      const Interval interval = one.method.interval;
      return std::tuple(one.method.estimator != estimator, interval != wanted, interval != leading_,
                        interval != Interval::jackknife);
    };
    const auto best = std::ranges::min_element(result_.methods, {}, rank);
    if (best->method.estimator != estimator) return std::nullopt;
    return best - result_.methods.begin();
  }

  // Finds an estimator's method for the headline. If any pair estimator has `adaptive`, only that interval qualifies.
  std::optional<std::size_t> candidate(Estimator estimator) const {
    const auto position = position_of(estimator, leading_);
    if (!position || (is_adaptive_ && result_.methods[*position].method.interval != leading_)) return std::nullopt;
    return estimator == Estimator::tuned && !has_estimate(estimator) ? std::nullopt : position;
  }

  // Chooses `besag` where it can be trusted, or else `pooled`, which is added if it was not asked for.
  std::optional<std::size_t> average_among(std::optional<std::size_t> besag, std::optional<std::size_t> pooled,
                                           Interval wanted) {
    // Outside the Gaussian family the codings' fits are steps from the pooled one, which is exact.
    if (!besag || (pooled && sample_.has(Feature::non_gaussian)))
      return pooled && has_estimate(Estimator::pooled) ? pooled : std::nullopt;
    const std::vector<std::string> reasons = reasons_against_besag(sample_, result_.terms);
    if (reasons.empty()) return besag;
    if (!has_estimate(Estimator::pooled)) return std::nullopt;
    result_.stand_in_reason = fmt::format("{}", fmt::join(reasons, "; and "));
    if (pooled) return pooled;
    const Interval interval = result_.methods[*besag].method.interval == wanted ? wanted : Interval::jackknife;
    result_.methods.push_back(apply_method(sample_, {Estimator::pooled, interval}, result_.warnings));
    return result_.methods.size() - 1;
  }

  const Sample& sample_;
  Result& result_;
  Interval leading_;
  bool is_adaptive_;
};

}  // namespace

void choose_headline(const Sample& sample, Result& result) {
  HeadlineChoice choice(sample, result);
  const std::optional<Method>& named = sample.plan().options().inference.headline;
  result.headline = named ? std::ranges::find(result.methods, *named, &MethodResult::method) - result.methods.begin()
                          : choice.by_default();
  const Method headline = result.methods[result.headline].method;
  result.companion = choice.companion_of(headline);
  if (standing_of(headline) == IntervalSpec::Standing::too_short) {
    result.warnings.push_back(
        {"short_headline",
         fmt::format("The headline is {}, whose intervals are too short if neighbors' errors are "
                     "correlated. {}.",
                     name(headline), named ? "Remove inference.headline" : "Add pooled/adaptive to the methods")});
  }
}

}  // namespace bml
