#include "diagnose/family_warnings.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "absorb/absorber.hpp"
#include "core/wording.hpp"
#include "estimator/spec.hpp"
#include "sample/fitted_parts.hpp"

namespace bml {
namespace {

void note_failure(const Sample& sample, Result& result) {
  const Status status = family_failure(sample);
  const bool has_glm =
      status != Status::ok && sample.family().discrete && fit_of(sample, Estimator::glm).status == Status::ok;
  const char* const of_offset =
      sample.frame().offset.empty() ? "" : " An offset must be on the scale of the index, as log(exposure) is.";
  if (status == Status::separated) {
    const std::string& term = result.terms[fit_of(sample, Estimator::pooled).lost_terms.at(0)];
    result.warnings.push_back(
        {"separated",
         has_glm
             ? fmt::format("The pairs give no estimate: among the paired rows, though not among all, {} predicts the "
                           "response without error. Raise codings.count so that more rows are paired, or report glm.",
                           term)
             : fmt::format("There is no estimate: {} predicts the response without error, alone or with other terms, "
                           "so its coefficient is infinite. Drop the term, or merge its level with another.{}",
                           term, of_offset)});
  } else if (status == Status::degenerate) {
    result.warnings.push_back(
        {"degenerate",
         "Student's t has no estimate: most rows, or the differences of most pairs, are fitted exactly, so its scale "
         "falls to 0. Use probit or poisson for a response with few values, or else gaussian."});
  } else if (status == Status::not_converged) {
    result.warnings.push_back(
        {"not_converged",
         fmt::format("The fit did not converge. Drop or merge rare terms, and look for extreme values{}.{}",
                     has_glm                    ? "; or report glm"
                     : sample.family().discrete ? ""
                                                : "; or fix model.df",
                     of_offset)});
  }
}

double kurtosis(const std::vector<double>& residuals, const std::vector<double>& weights) {
  double second = 0;
  double fourth = 0;
  for (std::size_t row = 0; row < residuals.size(); ++row) {
    const double square = residuals[row] * residuals[row] * (weights.empty() ? 1 : weights[row]);
    second += square;
    fourth += square * square;
  }
  return static_cast<double>(residuals.size()) * fourth / (second * second);
}

void note_continuous(const Sample& sample, Result& result) {
  const Frame& frame = sample.frame();
  if (ones_of_dummy(unswept_response(frame))) {
    result.warnings.push_back(
        {"binary_response",
         R"(The response is only 0 or 1, so this is a linear probability model: its slopes are changes in probability, and its fitted values may leave 0 to 1. For a curve that stays within them, set model.family to "probit" or "logit".)"});
  } else if (sample.plan().options().family != Family::gaussian) {
    if (family_failure(sample) != Status::ok) return;
    result.warnings.push_back(
        {"follows_bulk",
         "Student's t follows the bulk of the rows, and not their mean. Skewed errors move the intercept, and if their "
         "spread varies too, the slopes. For effects on the mean, compare with ols or the family gaussian."});
  } else if (sample.basis().endogenous_columns() == 0 && frame.absorbed_effects == 0) {
    // Student's t has this kurtosis at nu = 5.
    const double tails = kurtosis(result.residuals, frame.weights);
    if (!(tails > 9)) return;
    result.warnings.push_back(
        {"heavy_tails",
         fmt::format(
             R"(The residuals have very heavy tails (kurtosis {:.0f}, against 3 for normal errors), so a few rows weigh much. Check those rows, or set model.family to "student_t", which follows the bulk more precisely.)",
             tails)});
  }
}

// One Newton step cannot see that a coding, or the map without a block, is separated.
void note_rare_outcomes(const Frame& frame, bool is_binary, Result& result) {
  std::vector<std::string> rare;
  for (const Predictor& predictor : frame.predictors) {
    if (!ones_of_dummy(predictor.values)) continue;
    std::array<std::array<std::size_t, 2>, 2> rows{};
    for (std::size_t row = 0; row < frame.response.size(); ++row)
      ++rows[predictor.values[row] > 0 ? 1 : 0][frame.response[row] > 0 ? 1 : 0];
    const std::size_t fewest =
        std::min({rows[0][1], rows[1][1], rows[0][is_binary ? 0 : 1], rows[1][is_binary ? 0 : 1]});
    if (fewest < 10) rare.push_back(fmt::format("{} ({})", predictor.name, fewest));
  }
  if (rare.empty()) return;
  result.warnings.push_back(
      {"rare_outcome", fmt::format("Under 10 rows have {} on one side of these dummies, so their intervals are "
                                   "unreliable: {}. Merge or drop them, or check with inference.refit \"exact\".",
                                   is_binary ? "one of the outcomes" : "a count above 0", listed(rare, 4))});
}

void note_discrete(const Sample& sample, bool is_binary, Result& result) {
  if (family_failure(sample) != Status::ok) return;
  note_rare_outcomes(sample.frame(), is_binary, result);
  if (const Fit& pooled = fit_of(sample, Estimator::pooled); pooled.status == Status::ok && pooled.estimate.hasNaN()) {
    result.warnings.push_back(
        {"psi_held",
         "Under 3 pairs are both 1, or both 0, or mixed, so psi would run to -1 or 1. It is held at 0 and has no "
         "estimate. The coefficients stand; for psi, use more data or more neighbors."});
  }
  if (std::ranges::any_of(sample.frame().response, [](double y) { return y != std::floor(y); })) {
    result.warnings.push_back(
        {"fractional_counts",
         "The response is not all whole numbers. The model of its mean and the block intervals still hold, but "
         "glm/classical and the AIC do not. If it is a rate, model the count with offset(log(exposure))."});
  }
}

}  // namespace

Status family_failure(const Sample& sample) {
  if (sample.plan().options().family == Family::gaussian) return Status::ok;
  const Status status = fit_of(sample, Estimator::pooled).status;
  return status == Status::separated || status == Status::degenerate || status == Status::not_converged ? status
                                                                                                        : Status::ok;
}

void add_family_warnings(const Sample& sample, Result& result) {
  note_failure(sample, result);
  const std::optional<DiscreteMargin>& margin = sample.family().discrete;
  margin ? note_discrete(sample, margin->is_binary, result) : note_continuous(sample, result);
}

}  // namespace bml
