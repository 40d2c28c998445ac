#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "absorb/absorber.hpp"
#include "core/wording.hpp"
#include "diagnose/warnings.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"
#include "method/methods.hpp"

namespace bml {
namespace {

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
  return fmt::format("Add the missing variable{}{}", has_lags ? "" : ", or try lag(x) terms",
                     may_absorb_places(frame, locations) ? "" : ", or absorb small areas (y ~ x | postcode)");
}

// Gives the width at which a slope, on its way from the whole map to the smallest cells, has last come half of it.
double width_of_change(const std::vector<ScaleSlopes>& scales, const std::string& term) {
  std::vector<std::pair<double, double>> curve;
  for (const ScaleSlopes& scale : scales) {
    const auto row = std::ranges::find(scale.slopes, term, &Estimate::term);
    if (row != scale.slopes.end() && !std::isnan(row->estimate) && scale.width > 0)
      curve.emplace_back(std::log(scale.width), row->estimate);
  }
  for (std::size_t finer = curve.size(); finer-- > 1;) {
    const double middle = (curve.front().second + curve.back().second) / 2;
    const double way = (middle - curve[finer].second) / (curve[finer - 1].second - curve[finer].second);
    if (way >= 0 && way <= 1) return std::exp(std::lerp(curve[finer].first, curve[finer - 1].first, way));
  }
  return missing;
}

std::string where_slope_changes(const Result& result, const std::string& term, const TableHints* hints) {
  const double width = width_of_change(result.scales, term);
  if (std::isnan(width)) return "So the estimators aim at different slopes.";
  const std::string unit = hints != nullptr && !hints->distance_unit.empty() ? " " + hints->distance_unit : "";
  const double digit = std::pow(10, std::floor(std::log10(width)) - 1);
  const double rough = std::round(width / digit) * digit;
  return fmt::format("It changes at a distance of about {}{} (see scales).",
                     rough >= 100 && rough < 1e15 ? grouped(std::llround(rough)) : fmt::format("{:.2g}", rough), unit);
}

void note_within_between(const Sample& sample, const TableHints* hints, Result& result) {
  const auto& [test, slopes] = result.within_between;
  if (!(test.p_value < 0.05)) return;
  const SlopeContrast& clearest =
      *std::ranges::min_element(slopes, {}, [](const SlopeContrast& slope) { return std::fmin(slope.p_value, 1); });
  const std::string term = shortened(clearest.term, 40);
  result.warnings.push_back(
      {"within_between",
       sample.is_endogenous()
           ? fmt::format(
                 "tuned, which compares neighbors, differs from two-stage least squares (p = {:.1g}), most clearly "
                 "for {}. Report both, or add what varies smoothly in space and goes with the instruments.",
                 test.p_value, term)
           : fmt::format("Slopes within pairs differ from slopes between pairs (p = {:.1g}). {}: {:.3g} within, {:.3g} "
                         "between. {} {}; until then, report besag and tuned together.",
                         test.p_value, term, clearest.within, clearest.between,
                         where_slope_changes(result, clearest.term, hints),
                         remedies_for_omitted_variable(sample.frame(), sample.plan().rows().locations))});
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
      {"block_sensitivity", fmt::format("From {} blocks to {} wider ones, standard errors grow beyond chance: {}. So "
                                        "block intervals are too short. {}, or add terms for the broad trend.",
                                        narrow.blocks, wide.blocks, listed(growing, 3),
                                        plan.has_tiles()          ? "Report an adaptive interval"
                                        : plan.has_given_blocks() ? "Give inference.blocks a column of wider groups"
                                                                  : "Lower inference.blocks")});
}

void note_crossing_pairs(const Plan& plan, Result& result) {
  if (!(result.share_of_pairs_crossing > 0.75)) return;
  result.warnings.push_back(
      {"crossing_pairs", fmt::format("{:.0f}% of the pairs join two blocks, so the interval of psi runs long, and the "
                                     "others miss some correlation between neighbors. {}.",
                                     100 * result.share_of_pairs_crossing,
                                     plan.has_given_blocks() ? "Give blocks that hold whole neighborhoods"
                                                             : "Use fewer neighbors or blocks")});
}

void note_wide_cutoff(const Plan& plan, Result& result) {
  const std::optional<double>& cutoff = plan.options().inference.cutoff;
  if (!cutoff || !uses_cutoff(plan.options().methods)) return;
  const double across = map_diagonal(plan.space().locations);
  if (*cutoff < across / 4) return;
  result.warnings.push_back(
      {"wide_cutoff",
       fmt::format("inference.cutoff is {:.0f}% of the way across the map, so Conley's standard errors are far "
                   "too small. Lower it, or report ols/adaptive.",
                   100 * *cutoff / across)});
}

}  // namespace

void add_model_warnings(const Sample& sample, const TableHints* hints, Result& result) {
  note_within_between(sample, hints, result);
  note_wide_cutoff(sample.plan(), result);
  if (has_adaptive_headline(result)) return;
  note_block_sensitivity(sample.plan(), result);
  note_crossing_pairs(sample.plan(), result);
}

}  // namespace bml
