#include "resample/cautions.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>

#include "core/distributions.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

std::string_view cause_of(Status status) {
  switch (status) {
    case Status::short_coding: return "could not reach codings.pairs; ask for fewer";
    case Status::too_few_pairs: return "fewer pairs than parameters; use larger codings or fewer terms";
    case Status::singular: return "the paired rows do not identify every term; merge or drop rare levels";
    case Status::boundary: return "the correlation ran to -1 or 1; look for repeated rows, or use larger codings";
    case Status::perfect_fit: return "no error is left among the paired rows";
    default: return "no coding could be fitted";
  }
}

void note_codings(Result& result) {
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
                                      grouped(count), total, name(status), cause_of(status));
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
    const Fit& fit = evidence.fit(estimator);
    if (fit.status != Status::ok && reported.insert(estimator).second) {
      std::vector<std::string> lost;
      for (const std::size_t term : fit.lost_terms) lost.push_back(result.terms[term]);
      result.warnings.push_back(
          {"failed_estimator", fmt::format("{} has no estimate: {}.{}", name(estimator), cause_of(fit.status),
                                           lost.empty() ? "" : " Not identified: " + listed(lost, 6) + ".")});
    }
    for (const Estimate& row : method.terms) {
      auto& terms = without_se[row.status];
      if (row.status != Status::ok && std::find(terms.begin(), terms.end(), row.term) == terms.end())
        terms.push_back(row.term);
    }
    if (method.method.interval == Interval::spread) {
      result.warnings.push_back(
          {"spread_interval",
           "besag/spread shows how much the fit depends on the choice of coding. All codings share one data set, so it "
           "is not a confidence interval; use besag/jackknife for that."});
    }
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

void note_rare_dummies(const Frame& frame, std::vector<Warning>& warnings) {
  std::vector<std::string> rare;
  for (const Predictor& predictor : frame.predictors) {
    const std::vector<double>& values = predictor.values;
    if (!std::all_of(values.begin(), values.end(), [](double value) { return value == 0 || value == 1; })) continue;
    const auto ones = static_cast<std::size_t>(std::count(values.begin(), values.end(), 1.0));
    const std::size_t fewer = std::min(ones, values.size() - ones);
    if (fewer > 0 && fewer < 10) rare.push_back(fmt::format("{} ({})", predictor.name, counted(fewer, "row")));
  }
  if (rare.empty()) return;
  warnings.push_back(
      {"rare_dummy",
       fmt::format("Dummies with under 10 rows have unreliable intervals: {}. Merge or drop them.", listed(rare))});
}

void note_coincident_pairs(const Evidence& evidence, std::vector<Warning>& warnings) {
  const Locations& locations = evidence.plan().space().locations;
  if (!locations.has_coordinates()) return;
  double all = 0;
  double coincident = 0;
  for (const auto& [pair, codings] : evidence.pairing().pairs) {
    all += codings;
    coincident += locations.coincide(pair.first, pair.second) ? codings : 0;
  }
  if (coincident <= 0.01 * all) return;
  warnings.push_back(
      {"coincident_pairs",
       fmt::format(
           "{:.1f}% of the pairs are at distance 0, so psi partly measures the likeness of rows at one location and "
           "not that of neighbors. Set neighbors.min_distance to 0 to pair only rows that are apart.",
           100 * coincident / all)});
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

void note_within_between(Result& result) {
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
           "space, which biases the between slope; noise in a predictor instead shrinks the within slope. Add the "
           "missing variable, try lag(x) terms, or absorb small areas (y ~ x | postcode). Until the test passes, "
           "report besag and tuned together, and do not read either interval as covering one true slope.",
           test.p_value, widest_gap(slopes))});
}

// With blocks wide enough, two partitions estimate one variance, and their ratio is at most as variable as an F.
void note_block_sensitivity(Result& result) {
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
       fmt::format("From {} blocks to {} wider ones, standard errors grow by more than chance would make them: {}. The "
                   "errors' correlation reaches across blocks, so these intervals are too short. Lower "
                   "inference.blocks, or add terms for the broad trend.",
                   narrow.blocks, wide.blocks, listed(growing))});
}

}  // namespace

void add_result_cautions(const Evidence& evidence, Result& result) {
  note_codings(result);
  note_methods(evidence, result);
  note_within_between(result);
  note_block_sensitivity(result);
}

std::vector<Warning> data_cautions(const Evidence& evidence) {
  std::vector<Warning> warnings;
  note_rare_dummies(evidence.frame(), warnings);
  note_coincident_pairs(evidence, warnings);
  // A group of m rows in different blocks takes 1/m of the variance out of the jackknife's sight.
  if (const std::size_t effects = evidence.frame().absorbed_effects; 10 * effects > evidence.plan().space().size()) {
    warnings.push_back(
        {"small_groups",
         fmt::format(
             "With {} absorbed, the groups hold under 10 rows on average. If they are spread over the map, as owners "
             "are and postcodes are not, block intervals run short. Check them with a study on your own locations.",
             counted(effects, "effect"))});
  }
  if (const std::size_t rows = evidence.plan().space().size(); rows < 400) {
    warnings.push_back(
        {"small_sample",
         fmt::format("With {}, under 400, intervals run short: they cover less often than their level says.",
                     counted(rows, "row"))});
  }
  return warnings;
}

}  // namespace bml
