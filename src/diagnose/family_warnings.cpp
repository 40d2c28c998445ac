#include <fmt/format.h>

#include "diagnose/warnings.hpp"
#include "estimator/spec.hpp"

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
  } else if (status == Status::not_converged) {
    result.warnings.push_back(
        {"not_converged",
         fmt::format("The fit did not converge. Drop or merge rare terms, and look for extreme values{}.{}",
                     has_glm                                                ? "; or report glm"
                     : sample.family().support.takes.has(Feature::fixed_df) ? "; or fix model.df"
                                                                            : "",
                     of_offset)});
  }
}

}  // namespace

Status family_failure(const Sample& sample) {
  if (!sample.has(Feature::non_gaussian)) return Status::ok;
  const Status status = fit_of(sample, Estimator::pooled).status;
  return status == Status::separated || status == Status::degenerate || status == Status::not_converged ? status
                                                                                                        : Status::ok;
}

void add_family_warnings(const Sample& sample, Result& result) {
  note_failure(sample, result);
  if (const auto add_own = sample.family().add_warnings) {
    add_own({sample.frame(), sample.features(), fit_of(sample, Estimator::pooled), family_failure(sample) != Status::ok,
             result.residuals},
            result);
  }
}

}  // namespace bml
