#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>

#include "core/names.hpp"
#include "core/wording.hpp"
#include "diagnose/warnings.hpp"
#include "method/methods.hpp"

namespace bml {
namespace {

// Where nothing is thinned, only fewer neighbors or a smaller buffer make room for more pairs.
std::string_view way_to_more_pairs(const Plan& plan) {
  if (plan.options().codings.scheme == Scheme::file) return "add pairs to codings.file";
  if (plan.options().codings.scheme == Scheme::cells) return "change codings.cell_size";
  return std::holds_alternative<Maximal>(plan.coding_size()) ? "use fewer neighbors or a smaller codings.buffer"
                                                             : "raise codings.pairs";
}

std::string cause_of(Status status, const Plan& plan) {
  switch (status) {
    case Status::short_coding: return "could not reach codings.pairs; ask for fewer";
    case Status::too_few_pairs:
      return fmt::format("fewer pairs than parameters; drop terms, or {}", way_to_more_pairs(plan));
    case Status::singular: return "the paired rows do not identify every term; merge or drop rare levels";
    case Status::boundary:
      return fmt::format("the correlation ran to -1 or 1; look for repeated rows, or {}", way_to_more_pairs(plan));
    case Status::incomplete_map:
      return R"(its likelihood needs every neighbor among the fitted rows; report tuned, or to cut the others from W, filter them out and set neighbors.filtered to "drop")";
    case Status::perfect_fit: return "no error is left among the paired rows";
    case Status::no_convergence: return "the coefficients and psi did not settle; use stronger instruments";
    case Status::separated: return "some terms predict the response without error; merge or drop rare levels";
    case Status::degenerate:
      return "most rows, or most pairs' differences, are fitted exactly; look for repeated values";
    case Status::not_converged:
      return fmt::format("Newton's method found no peak; drop rare terms, {}, or set inference.refit to \"exact\"",
                         way_to_more_pairs(plan));
    default: return "no coding could be fitted";
  }
}

void note_failed_estimators(const Sample& sample, Result& result) {
  std::set<Estimator> reported;
  for (const MethodResult& method : result.methods) {
    const Estimator estimator = method.method.estimator;
    const Fit& fit = fit_of(sample, estimator);
    if (fit.status == Status::ok || fit.status == family_failure(sample) || !reported.insert(estimator).second)
      continue;
    std::vector<std::string> lost;
    lost.reserve(fit.lost_terms.size());
    for (const std::size_t term : fit.lost_terms) lost.push_back(result.terms[term]);
    const std::string finding =
        fmt::format("{} has no estimate: {}.{}", name(estimator), cause_of(fit.status, sample.plan()),
                    lost.empty() ? "" : " Not identified: " + listed(lost, 4) + ".");
    // A single coding, or all of them, may fail without harm to a headline that pools their pairs.
    const bool is_harmless = (estimator == Estimator::single || estimator == Estimator::besag) &&
                             fit_of(sample, result.methods[result.headline].method.estimator).status == Status::ok;
    is_harmless ? result.notes.push_back(finding) : result.warnings.push_back({"failed_estimator", finding});
  }
}

// Lists the headline's terms and functions that have a status. For other methods the status speaks for itself.
std::vector<std::string> headline_rows_with(Status status, const Result& result) {
  const MethodResult& headline = result.methods[result.headline];
  std::vector<std::string> names;
  for (const auto* rows : {&headline.terms, &headline.combinations, &headline.marginal_effects}) {
    for (const Estimate& row : *rows) {
      if (row.status == status && std::ranges::count(names, row.term) == 0) names.push_back(row.term);
    }
  }
  return names;
}

void note_missing_errors(const FamilySpec& family, Result& result) {
  if (const auto lost = headline_rows_with(Status::lost_with_block, result); !lost.empty()) {
    result.warnings.push_back(
        {"lost_with_block",
         fmt::format("No standard error for {}: without one {}, the other rows do not identify {}. Merge rare levels, "
                     "relevel() to a common one, or {} the factor.",
                     listed(lost, 5), has_adaptive_headline(result) ? "tile" : "block",
                     lost.size() == 1 ? "it" : "them",
                     family.support.takes.has(Feature::absorbed_effects) ? "absorb" : "drop")});
  }
  const auto note = [&](Status status, const char* code, fmt::format_string<std::string> message) {
    if (const auto terms = headline_rows_with(status, result); !terms.empty())
      result.warnings.push_back({code, fmt::format(message, listed(terms, 5))});
  };
  if (result.borders) {
    note(Status::few_places, "few_places",
         "No interval for {}: one region is on a side of every border that tells of it, so that region's own shock "
         "cannot be told from an effect. If you assume that there is none, report ols/conley.");
  } else {
    note(Status::few_places, "few_places",
         "No interval for {}: it sets one place against the rest of the map, so that place's own shock cannot be told "
         "from an effect. Report it as a description of that place, or find more such places.");
  }
  note(Status::refit_failed, "refit_failed",
       "No standard error for {}: the fit fails once a block is left out. Use more data, more pairs or fewer terms.");
  note(Status::negative_variance, "negative_variance",
       "The headline gives {} a negative variance, and so no standard error. Lower inference.cutoff, or use "
       "ols/adaptive.");
  note(Status::undefined, "undefined_combination",
       "No value or slope for {} at the estimates. Look for a division by 0, or the log or root of a negative number.");
}

void note_unit_root(const FamilySpec& family, Result& result) {
  const auto is_adaptive = [](const MethodResult& method) { return !std::isnan(method.unit_root_weight); };
  const MethodResult& headline = result.methods[result.headline];
  const auto first = std::find_if(result.methods.begin(), result.methods.end(), is_adaptive);
  if (first == result.methods.end()) return;
  const double weight = (is_adaptive(headline) ? headline : *first).unit_root_weight;
  if (weight <= most_unit_root_weight) return;
  result.warnings.push_back(
      {"unit_root",
       fmt::format("The residuals stay correlated across the whole map ({:.0f}% of the weight is on the longest "
                   "range), so the intercept{} may not exist. Report only the slopes, or add "
                   "terms for the broad trend.",
                   100 * weight,
                   family.features.has(Feature::non_gaussian) ? " and the errors' parameters" : ", sigma2 and psi")});
}

void note_tests_of_unit_roots(Result& result) {
  if (!result.unit_roots) return;
  const UnitRootTest& test = result.unit_roots->residuals;
  if (std::isnan(test.i0_p))
    result.notes.emplace_back(
        "The residuals have no test for a unit root. It needs least squares without instruments, and more places than "
        "terms and absorbed effects.");
  if (!(test.i0_p < 0.05 && test.i1_p >= 0.05) || std::ranges::count(result.warnings, "unit_root", &Warning::code) > 0)
    return;
  result.warnings.push_back(
      {"unit_root",
       fmt::format(
           "The residuals may have a spatial unit root: weak dependence is rejected (p = {:.1g}), and a unit root "
           "is not (p = {:.2f}). Slopes that compare distant places can be spurious, so prefer those of tuned, or add "
           "terms for the broad trend.",
           test.i0_p, test.i1_p)});
}

}  // namespace

bool has_adaptive_headline(const Result& result) {
  return uses_tiles(result.methods[result.headline].method) && result.tile_count > 0;
}

void add_coding_warnings(const Sample& sample, Result& result) {
  if (family_failure(sample) != Status::ok) return;
  const Plan& plan = sample.plan();
  std::map<Status, std::size_t> failures;
  std::map<std::size_t, std::size_t> losses;
  std::size_t multimodal = 0;
  for (const CodingFit& fit : result.codings) {
    if (fit.status != Status::ok) ++failures[fit.status];
    for (const std::size_t term : fit.lost_terms) ++losses[term];
    multimodal += fit.peaks > 1 ? 1 : 0;
  }
  const std::string total = counted(result.codings.size(), "coding");
  if (multimodal > 0) {
    result.notes.push_back(fmt::format("The likelihood has more than one peak in {} of {}. Each fit is at the highest.",
                                       grouped(multimodal), total));
  }
  if (failures.empty()) return;
  // The most common failure speaks for all. codings.csv has the others.
  const auto [status, count] = *std::ranges::max_element(failures, {}, [](const auto& entry) { return entry.second; });
  std::vector<std::pair<std::size_t, std::size_t>> ranked(losses.begin(), losses.end());
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& loss) { return loss.second; });
  std::vector<std::string> lost;
  lost.reserve(ranked.size());
  for (const auto& [term, times] : ranked) lost.push_back(fmt::format("{} in {}", result.terms[term], grouped(times)));
  const std::size_t failed = result.codings.size() - std::ranges::count(result.codings, Status::ok, &CodingFit::status);
  const std::string finding =
      fmt::format("{} of {} failed, and are left out of besag. {} have the status \"{}\": {}.{}", grouped(failed),
                  total, count == failed ? "They" : grouped(count), name(status), cause_of(status, plan),
                  status == Status::singular ? fmt::format(" Not identified: {}.", listed(lost, 3)) : "");
  // Where many fail, pooled stands in for besag, unless the user has named that as the headline.
  const bool harms_headline =
      result.methods[result.headline].method.estimator == Estimator::besag && 10 * failed > result.codings.size();
  harms_headline ? result.warnings.push_back({"failed_codings", finding}) : result.notes.push_back(finding);
}

void add_method_warnings(const Sample& sample, Result& result) {
  const Plan& plan = sample.plan();
  const std::vector<Method>& methods = plan.options().methods;
  if (std::any_of(methods.begin(), methods.end(), uses_tiles) && !plan.has_tiles())
    result.notes.push_back(no_tiles_note(methods, obstacle_to_tiles(plan.space())));
  note_failed_estimators(sample, result);
  for (const MethodResult& method : result.methods) {
    if (const auto& warning = spec_of(method.method.interval).warning) result.warnings.push_back(*warning);
  }
  note_missing_errors(sample.family(), result);
  note_unit_root(sample.family(), result);
  note_tests_of_unit_roots(result);
}

}  // namespace bml
