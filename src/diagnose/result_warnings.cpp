#include "diagnose/result_warnings.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>

#include "core/distributions.hpp"
#include "core/names.hpp"
#include "core/sample.hpp"
#include "core/wording.hpp"
#include "data/absorber.hpp"
#include "interval/spec.hpp"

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
    case Status::perfect_fit: return "no error is left among the paired rows";
    default: return "no coding could be fitted";
  }
}

void note_codings(const Plan& plan, Result& result) {
  std::map<Status, std::size_t> failures;
  std::map<std::size_t, std::size_t> losses;
  std::size_t multimodal = 0;
  for (const CodingFit& fit : result.codings) {
    if (fit.status != Status::ok) ++failures[fit.status];
    for (const std::size_t term : fit.lost_terms) ++losses[term];
    multimodal += fit.peaks > 1 ? 1 : 0;
  }
  const std::string total = counted(result.codings.size(), "coding");
  for (const auto& [status, count] : failures) {
    std::string message = fmt::format("{} of {} failed with status \"{}\" and are left out of besag: {}.",
                                      grouped(count), total, name(status), cause_of(status, plan));
    if (status == Status::singular) {
      std::vector<std::pair<std::size_t, std::size_t>> ranked(losses.begin(), losses.end());
      std::stable_sort(ranked.begin(), ranked.end(), [](auto a, auto b) { return a.second > b.second; });
      std::vector<std::string> lost;
      lost.reserve(ranked.size());
      for (const auto& [term, times] : ranked)
        lost.push_back(fmt::format("{} in {}", result.terms[term], grouped(times)));
      message += fmt::format(" Not identified: {}.", listed(lost, 6));
    }
    result.warnings.push_back({"failed_codings", message});
  }
  if (multimodal > 0) {
    result.warnings.push_back(
        {"several_peaks", fmt::format("The likelihood has more than one peak in {} of {}. Each fit is at the highest. "
                                      "The slopes within and between pairs may differ.",
                                      grouped(multimodal), total)});
  }
}

void note_methods(const Evidence& evidence, Result& result) {
  std::set<Estimator> reported;
  std::map<Status, std::vector<std::string>> without_se;
  for (const MethodResult& method : result.methods) {
    const Estimator estimator = method.method.estimator;
    const Fit& fit = fit_of(evidence, estimator);
    if (fit.status != Status::ok && reported.insert(estimator).second) {
      std::vector<std::string> lost;
      for (const std::size_t term : fit.lost_terms) lost.push_back(result.terms[term]);
      result.warnings.push_back(
          {"failed_estimator",
           fmt::format("{} has no estimate: {}.{}", name(estimator), cause_of(fit.status, evidence.plan()),
                       lost.empty() ? "" : " Not identified: " + listed(lost, 6) + ".")});
    }
    for (const Estimate& row : method.terms) {
      auto& terms = without_se[row.status];
      if (row.status != Status::ok && std::find(terms.begin(), terms.end(), row.term) == terms.end())
        terms.push_back(row.term);
    }
    if (const auto& warning = spec_of(method.method.interval).warning) result.warnings.push_back(*warning);
  }
  if (const auto& terms = without_se[Status::lost_with_block]; !terms.empty()) {
    result.warnings.push_back(
        {"lost_with_block",
         fmt::format("No standard error for {}: without one block, the other rows do not identify {}. Merge rare "
                     "levels; if a factor's first level is the rare one, all its terms are lost.",
                     listed(terms), terms.size() == 1 ? "it" : "them")});
  }
  if (const auto& terms = without_se[Status::refit_failed]; !terms.empty()) {
    result.warnings.push_back({"refit_failed", fmt::format("No standard error for {}: the fit fails once a block is "
                                                           "left out. Use more data, more pairs or fewer terms.",
                                                           listed(terms))});
  }
  for (const JointTest& test : result.methods[result.headline].tests) {
    if (test.note.empty()) continue;
    result.warnings.push_back(
        {"joint_test", fmt::format("The joint test of {} {}: {}.", test.name,
                                   std::isnan(test.p_value) ? "is missing" : "is weak", test.note)});
  }
}

// A sentence on the slope whose two values are the most standard errors apart, if any has a standard error.
std::string widest_gap(const std::vector<SlopeContrast>& slopes) {
  std::string sentence;
  double widest = 0;
  for (const SlopeContrast& slope : slopes) {
    const double gap = std::abs(slope.within - slope.between) / slope.se_of_difference;
    if (!(gap > widest)) continue;
    widest = gap;
    sentence =
        fmt::format(" The slope on {} is {:.3g} from one row to its neighbor, and {:.3g} from one place to another.",
                    slope.term, slope.within, slope.between);
  }
  return sentence;
}

// Whether some absorbed effect's groups are places, which is so if they explain most of the variance of the
// coordinates. Without coordinates, any may be.
bool may_absorb_places(const Frame& frame, const Locations& locations) {
  const auto are_places = [&](const std::vector<std::uint32_t>& groups) {
    const Absorber absorber(Absorber::Groups{groups});
    double before = 0;
    double after = 0;
    std::vector<double> coordinate(locations.size());
    for (std::size_t axis = 0; axis < 2; ++axis) {
      for (Unit unit = 0; unit < locations.size(); ++unit)
        coordinate[locations.row_of_unit[unit]] = locations.plane[unit][axis];
      before += variance(coordinate);
      absorber.remove_effects(coordinate, "the coordinates");
      after += variance(coordinate);
    }
    return after < before / 2;
  };
  return std::any_of(frame.absorbed_groups.begin(), frame.absorbed_groups.end(),
                     [&](const auto& groups) { return !locations.has_coordinates() || are_places(groups); });
}

// Leaves out what the model already does.
std::string remedies_for_omitted_variable(const Frame& frame, const Locations& locations) {
  const bool has_lags = std::any_of(frame.predictors.begin(), frame.predictors.end(),
                                    [](const Predictor& predictor) { return predictor.name.starts_with("lag("); });
  return fmt::format("Add the missing variable{}{}.", has_lags ? "" : ", or try lag(x) terms",
                     may_absorb_places(frame, locations) ? "" : ", or absorb small areas (y ~ x | postcode)");
}

void note_within_between(const Evidence& evidence, Result& result) {
  const auto& [test, slopes] = result.within_between;
  if (std::isnan(test.p_value) && !slopes.empty()) {
    result.warnings.push_back(
        {"within_between_missing",
         fmt::format("The test that slopes within pairs equal slopes between pairs is missing: {}. So nothing has "
                     "checked that the estimators aim at the same slopes; compare the two kinds in the report.{}",
                     test.note, widest_gap(slopes))});
  }
  if (!(test.p_value < 0.05)) return;
  result.warnings.push_back(
      {"within_between",
       fmt::format(
           "Slopes within pairs differ from slopes between pairs (p = {:.1g}).{} So the estimators disagree by design "
           "and not by chance: ols leans on comparisons between places, tuned and sem_ml on comparisons between "
           "neighbors, and besag lies in between. The usual cause is an omitted variable that varies smoothly in "
           "space, which biases the between slope; noise in a predictor instead shrinks the within slope. {} Until the "
           "test passes, "
           "report besag and tuned together, and do not read either interval as covering one true slope.",
           test.p_value, widest_gap(slopes),
           remedies_for_omitted_variable(evidence.frame(), evidence.plan().space().locations))});
}

// With blocks wide enough, two partitions estimate one variance, and their ratio is at most as variable as an F.
void note_block_sensitivity(const Plan& plan, Result& result) {
  const BlockSensitivity& wide = result.block_sensitivity.front();
  const BlockSensitivity& narrow = result.block_sensitivity.back();
  std::vector<std::string> growing;
  for (std::size_t term = 0; term < result.terms.size(); ++term) {
    const double ratio = wide.se[term] / narrow.se[term];
    const double p_value =
        f_upper_tail(ratio * ratio, static_cast<double>(wide.blocks) - 1, static_cast<double>(narrow.blocks) - 1);
    if (p_value * static_cast<double>(result.terms.size()) < 0.05)
      growing.push_back(fmt::format("{} ({:.1f} times)", result.terms[term], ratio));
  }
  if (growing.empty()) return;
  result.warnings.push_back(
      {"block_sensitivity",
       fmt::format(
           "From {} blocks to {} wider ones, standard errors grow by more than chance would make them: {}. The "
           "errors' correlation reaches across blocks, so these intervals are too short. {}, "
           "or add terms for the broad trend.",
           narrow.blocks, wide.blocks, listed(growing),
           plan.has_given_blocks() ? "Give inference.blocks a column of wider groups" : "Lower inference.blocks")});
}

void note_crossing_pairs(Result& result) {
  if (!(result.share_of_pairs_crossing > 0.75)) return;
  result.warnings.push_back(
      {"crossing_pairs",
       fmt::format(
           "{:.0f}% of the pairs join two blocks. So the interval of psi runs long, and the others allow only in "
           "part for correlation between neighbors in different blocks. Blocks that hold whole neighborhoods avoid "
           "both.",
           100 * result.share_of_pairs_crossing)});
}

}  // namespace

void add_result_warnings(const Evidence& evidence, Result& result) {
  note_codings(evidence.plan(), result);
  note_methods(evidence, result);
  note_within_between(evidence, result);
  note_block_sensitivity(evidence.plan(), result);
  note_crossing_pairs(result);
}

}  // namespace bml
