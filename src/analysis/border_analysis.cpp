#include "analysis/border_analysis.hpp"

#include <set>

#include "analysis/headline.hpp"
#include "analysis/option_checks.hpp"
#include "core/progress.hpp"
#include "diagnose/diagnostics.hpp"
#include "diagnose/warnings.hpp"
#include "influence/row_pairs.hpp"
#include "method/methods.hpp"
#include "sample/stacked_frame.hpp"

namespace bml {
namespace {

BorderCounts counts_of_borders(const BorderPairs& pairs) {
  std::set<std::uint32_t> regions;
  for (const BorderPairs::Border& border : pairs.borders) regions.insert(border.regions.begin(), border.regions.end());
  return {pairs.links.size(), pairs.borders.size(), regions.size(),
          std::set(pairs.rows.begin(), pairs.rows.end()).size(), pairs.size()};
}

// All rows have one, at the borders' slopes. The level and any absorbed effects are fitted to what those leave.
std::vector<double> residuals_on_map(const Frame& frame, const std::vector<Estimate>& slopes) {
  std::vector<double> residuals = frame.response;
  for (std::size_t column = 0; column < frame.predictors.size(); ++column) {
    for (std::size_t row = 0; row < residuals.size(); ++row)
      residuals[row] -= slopes[column].estimate * frame.predictors[column].values[row];
  }
  Absorber({std::vector<std::uint32_t>(residuals.size())}, frame.weights).remove_effects(residuals, "the residuals");
  return residuals;
}

// A row has the influence of all its copies.
std::vector<std::vector<double>> influence_on_map(const Sample& sample, const BorderPairs& pairs, std::size_t rows) {
  const Matrix stacked = influence_of_rows(sample, Estimator::ols);
  std::vector<std::vector<double>> columns(stacked.cols(), std::vector<double>(rows));
  for (std::size_t column = 0; column < columns.size(); ++column) {
    for (std::size_t row = 0; row < pairs.rows.size(); ++row) columns[column][pairs.rows[row]] += stacked(row, column);
  }
  return columns;
}

}  // namespace

Analysis analyze_borders(const Frame& frame, const Graph& graph, const Options& options, const TableHints* hints) {
  announce(options.progress, "preparing");
  const auto pairs = std::make_shared<BorderPairs>(graph, frame.regions);
  check_border_options(options, features_of(frame) + features_of(graph));
  const Frame stacked = stacked_frame(frame, *pairs);
  const std::vector<std::string> slopes = coefficient_names(stacked, options);
  check_options(options, graph, slopes.size());
  check_combinations(options, slopes);
  check_hypotheses(options, stacked, slopes);
  const Plan plan = plan_of_borders(graph, pairs, options, slopes.size());
  const Regression regression = regression_of(plan, stacked);
  const Sample sample(plan, stacked, stacked.response, regression.basis);

  announce(options.progress, "intervals");
  Result result{.terms = slopes,
                .block_count = plan.blocks().count,
                .block_of_row = frame.regions,
                .graph_pieces = count_pieces(Space::of(graph).units()).all()};
  result.borders = counts_of_borders(*pairs);
  if (std::ranges::any_of(options.methods, uses_tiles) && plan.has_tiles())
    result.tile_count = plan.tiles().blocks.count;
  for (const Method method : options.methods) result.methods.push_back(apply_method(sample, method, result.warnings));
  choose_headline(sample, result);

  announce(options.progress, "diagnostics");
  if (options.exported_codings > 0) result.exported_codings = {pairs->links};
  result.residuals = residuals_on_map(frame, result.methods[result.headline].terms);
  result.within_between.test = {.name = "within_between", .note = "a border design has only differences"};
  result.conley = conley_by_cutoff(sample);
  if (options.exports_influence) result.influence = influence_on_map(sample, *pairs, graph.size());
  add_method_warnings(sample, result);
  const Space& rows = Space::of(graph);
  const auto place_of_pair = [&](std::size_t stacked_row) {
    const auto place = [&](std::size_t side) {
      const std::size_t row = pairs->rows[stacked_row - stacked_row % 2 + side];
      return hints != nullptr && hints->place_of_row ? hints->place_of_row(row) : "row " + std::to_string(row + 1);
    };
    return "the pair of " + place(0) + " and " + place(1);
  };
  const TableHints of_pairs{.place_of_row = place_of_pair};
  add_influential_rows(sample, &of_pairs, result);
  Illustrations illustrations = illustrate_borders(rows.units().locations, pairs->links);
  illustrations.residuals = residual_map(rows.locations, result.residuals);
  return {std::move(result), std::move(illustrations)};
}

}  // namespace bml
