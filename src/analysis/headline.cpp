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
    reasons.push_back(fmt::format("a coding holds {:.1f} pairs a parameter, under 20, which biases its fit",
                                  std::floor(10 * pairs_per_parameter) / 10));
  }
  const Vector gap = fit_of(evidence, Estimator::besag).estimate - fit_of(evidence, Estimator::pooled).estimate;
  const Vector se = jackknife_of(evidence, Estimator::pooled).covariance.diagonal().cwiseSqrt();
  std::vector<std::string> apart;
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (std::abs(gap[term]) > se[term] / 2) apart.push_back(terms[term]);
  }
  if (!apart.empty()) reasons.push_back("besag differs from pooled by over half a standard error for " + listed(apart));
  return reasons;
}

// An estimator's jackknife, or else its first method.
std::optional<std::size_t> position_of(const std::vector<MethodResult>& methods, Estimator estimator) {
  std::optional<std::size_t> position;
  for (std::size_t index = 0; index < methods.size(); ++index) {
    const Method method = methods[index].method;
    if (method.estimator == estimator && (!position || method.interval == Interval::jackknife)) position = index;
  }
  return position;
}

}  // namespace

void choose_headline(const Evidence& evidence, Result& result) {
  const auto has_estimate = [&](Estimator estimator) { return fit_of(evidence, estimator).status == Status::ok; };
  const auto besag = position_of(result.methods, Estimator::besag);
  auto pooled = position_of(result.methods, Estimator::pooled);
  if (besag) {
    const std::vector<std::string> reasons = reasons_against_besag(evidence, result.terms);
    if (reasons.empty()) {
      result.headline = *besag;
      return;
    }
    if (has_estimate(Estimator::pooled)) {
      result.warnings.push_back(
          {"pooled_headline", fmt::format("The headline is pooled and not besag, because {}. pooled is one fit to the "
                                          "pairs of all codings together, failed ones included.",
                                          fmt::join(reasons, "; and "))});
      if (!pooled) {
        pooled = result.methods.size();
        result.methods.push_back(apply_method(evidence, {Estimator::pooled, Interval::jackknife}, result.warnings));
      }
    }
  }
  if (pooled && has_estimate(Estimator::pooled)) {
    result.headline = *pooled;
    return;
  }
  const auto rank = [&](const MethodResult& one) {
    return std::tuple(!has_estimate(one.method.estimator), standing_of(one.method));
  };
  const auto best = std::min_element(result.methods.begin(), result.methods.end(),
                                     [&](const MethodResult& a, const MethodResult& b) { return rank(a) < rank(b); });
  result.headline = best - result.methods.begin();
  if (standing_of(best->method) == IntervalSpec::Standing::too_short) {
    result.warnings.push_back(
        {"short_headline", fmt::format("The headline is {}, whose intervals are too short if neighbors' errors are "
                                       "correlated. Add besag/jackknife to the methods.",
                                       name(best->method))});
  }
}

}  // namespace bml
