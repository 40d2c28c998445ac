#include <algorithm>

#include <fmt/format.h>

#include "absorb/absorber.hpp"
#include "core/wording.hpp"
#include "diagnose/warnings.hpp"
#include "estimator/spec.hpp"
#include "sample/sample.hpp"

namespace bml {
namespace {

std::string way_to_part_coincident_rows(const Plan& plan, const TableHints* hints) {
  const Scheme scheme = plan.options().codings.scheme;
  if (scheme == Scheme::file) return "Leave such pairs out of codings.file.";
  const std::string first = scheme == Scheme::cells ? "The scheme cells cannot avoid that; use random. " : "";
  const bool may_repeat = !plan.space().is_within_groups && plan.rows().size() <= plan.space().size();
  if (may_repeat && hints != nullptr && hints->period_column)
    return fmt::format("{}The rows repeat at each location, as in a panel: set data.panel, or neighbors.within to {}.",
                       first, in_quotes(*hints->period_column));
  return first +
         (may_repeat && hints == nullptr ? "If they repeat by period, set neighbors.within to it. If not, set"
                                         : "Set") +
         " neighbors.min_distance to 0 to pair only rows that are apart.";
}

void note_coincident_pairs(const Sample& sample, const TableHints* hints, Result& result) {
  const Locations& locations = sample.plan().space().locations;
  if (!locations.has_coordinates() || locations.distinct_count() == locations.size()) return;
  const double share =
      sample.pairing().share_where([&](Pair pair) { return locations.coincide(pair.first, pair.second); });
  if (!(share > 0.01)) return;
  const std::string finding = fmt::format(
      "{:.1f}% of the pairs are at distance 0, so psi {} measures the likeness of rows at one location and not that of "
      "neighbors. {}",
      100 * share, share > 0.5 ? "mostly" : "partly", way_to_part_coincident_rows(sample.plan(), hints));
  share > 0.5 ? result.warnings.push_back({"coincident_pairs", finding}) : result.notes.push_back(finding);
}

// Where there are more pieces than tiles, most of a tile's surroundings are unknown.
void warn_of_unplaced_pieces(const Plan& plan, Result& result) {
  if (plan.space().locations.has_coordinates() || plan.has_given_blocks()) return;
  const std::size_t pieces = plan.pieces().linked;
  if (pieces <= most_tiles) return;
  result.warnings.push_back(
      {"unplaced_pieces",
       fmt::format("The links form {} pieces, and nothing says which lie near each other, so the intervals "
                   "take them as independent. Give data.coordinates or inference.blocks.column.",
                   grouped(pieces))});
}

}  // namespace

std::vector<Warning> dummy_warnings(const Frame& frame) {
  std::vector<std::string> rare;
  for (const Predictor& predictor : frame.predictors) {
    const auto ones = predictor.ones_before_sweep ? predictor.ones_before_sweep : ones_of_dummy(predictor.values);
    const std::size_t fewer = ones ? std::min(*ones, predictor.values.size() - *ones) : 0;
    if (fewer > 0 && fewer < 10) rare.push_back(fmt::format("{} ({})", predictor.name, counted(fewer, "row")));
  }
  if (rare.empty()) return {};
  return {{"rare_dummy", fmt::format("Dummies with under 10 rows have unreliable intervals under this headline: {}. "
                                     "Report adaptive, or merge them.",
                                     listed(rare, 5))}};
}

std::optional<Warning> few_locations_warning(const Locations& locations, const InferenceOptions& options) {
  if (!options.block_labels.empty() || !locations.has_coordinates()) return std::nullopt;
  const std::size_t wanted = options.blocks.value_or(default_block_count(locations.size()));
  const std::size_t distinct = locations.distinct_count();
  if (distinct >= wanted) return std::nullopt;
  if (distinct == 1) {
    return Warning{"few_locations",
                   "All rows are at one location, so blocks are cut by the order of the rows, and intervals allow for "
                   "no dependence between distant rows. Check the coordinates, or give inference.blocks.column."};
  }
  return Warning{"few_locations",
                 fmt::format("The rows are at only {0} locations, and a block never splits one. So "
                             "there are {0} blocks and not {1}, with wider intervals. Check the coordinates.",
                             grouped(distinct), grouped(wanted))};
}

void add_data_warnings(const Sample& sample, const TableHints* hints, bool is_adaptive, Result& result) {
  const Space& space = sample.plan().space();
  note_coincident_pairs(sample, hints, result);
  warn_of_unplaced_pieces(sample.plan(), result);
  if (auto warning = few_locations_warning(space.locations, sample.plan().options().inference); warning && !is_adaptive)
    result.warnings.push_back(std::move(*warning));
  // On so small a map, a strong correlation reaches across much of it, and no interval can tell how far.
  const Fit& pooled = fit_of(sample, Estimator::pooled);
  const std::vector<Term>& parameters = sample.family().parameters;
  const double psi = pooled.estimate[std::ssize(sample.basis().names()) +
                                     (std::ranges::find(parameters, "psi", &Term::name) - parameters.begin())];
  if (space.size() < 400 && (!is_adaptive || psi > 0.35)) {
    result.warnings.push_back(
        {"small_sample",
         fmt::format("With {}, under 400, the intervals of the intercept and the errors' parameters can "
                     "run short. Rely on those of the slopes, or check the others with a study.",
                     counted(space.size(), sample.plan().rows().size() > space.size() ? "unit" : "row"))});
  }
}

}  // namespace bml
