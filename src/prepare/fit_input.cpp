#include "prepare/fit_input.hpp"

#include <iomanip>
#include <sstream>

#include <fmt/format.h>

#include "absorb/panel_effects.hpp"
#include "analysis/option_checks.hpp"
#include "core/fail.hpp"
#include "core/progress.hpp"
#include "core/wording.hpp"
#include "family/family.hpp"
#include "method/methods.hpp"
#include "prepare/dataset_graph.hpp"
#include "prepare/panel_units.hpp"
#include "prepare/whole_map.hpp"
#include "sample/stacked_frame.hpp"
#include "space/panel.hpp"
#include "weights/codings_file.hpp"

namespace bml {

namespace {

void absorb_effects(Frame& frame, Dataset& dataset, bool keeps_all_before) {
  if (dataset.formula->absorbed.empty()) return;
  const Absorber absorber(*dataset.formula, dataset.table, frame.weights);
  absorber.sweep(frame, keeps_all_before);
  if (dataset.formula->border) return;
  const std::size_t alone = absorber.singletons();
  dataset.notes.push_back(fmt::format(
      "With {} absorbed there is no intercept, and sigma2 and psi describe what is left of the errors.{}",
      counted(frame.absorbed_effects, "effect"),
      alone == 0
          ? ""
          : fmt::format(" Nothing is left of {} alone in a group, which lowers sigma2.", counted(alone, "row"))));
}

std::vector<std::vector<std::string>> effect_levels_of(const Frame& frame, const Dataset& dataset) {
  std::vector<std::vector<std::string>> levels;
  const Formula& formula = *dataset.formula;
  for (const std::vector<std::uint32_t>* of_row : groups_of_all_effects(frame)) {
    const std::vector<std::uint32_t>& groups = *of_row;
    const std::vector<std::string>& columns =
        levels.size() < formula.absorbed.size()
            ? formula.absorbed[levels.size()]
            : formula.absorbed_slopes[levels.size() - formula.absorbed.size()].columns;
    std::vector<std::string>& own = levels.emplace_back();
    // Groups are numbered in the order of their first rows.
    for (std::size_t row = 0; row < groups.size(); ++row) {
      if (groups[row] == own.size()) own.push_back(group_name(dataset.table, columns, row));
    }
  }
  return levels;
}

void note_dropped_predictors(const std::vector<DroppedPredictor>& dropped, Dataset& dataset) {
  if (dropped.empty()) return;
  std::vector<std::string> names;
  names.reserve(dropped.size());
  for (const DroppedPredictor& one : dropped) names.push_back(one.predictor.name);
  const bool moves_others =
      std::ranges::any_of(dropped, [](const DroppedPredictor& one) { return !one.sources.empty(); });
  dataset.notes.push_back(fmt::format("Dropped, as 0 in every row or explained by the rest of the model: {}.{}",
                                      listed(names, 6),
                                      moves_others ? " The terms that explain one are differences from it." : ""));
}

// Sweeping out a unit's mean ties its lagged response to its errors (Nickell 1981).
void warn_of_lagged_response(const Frame& frame, const Graph& graph, Dataset& dataset) {
  const Formula& formula = *dataset.formula;
  std::vector<std::string> response;
  collect_names(formula.response, response);
  const auto lags_response = [&](std::size_t variable) {
    std::vector<std::string> names;
    collect_names(formula.variables[variable], names);
    return has_time_lag(formula.variables[variable]) && std::ranges::find_first_of(names, response) != names.end();
  };
  const auto exogenous = std::span(formula.terms).first(formula.terms.size() - formula.endogenous_terms);
  if (std::ranges::none_of(exogenous,
                           [&](const Interaction& term) { return std::ranges::any_of(term, lags_response); }) ||
      !unit_effect_in(frame, Space::of(graph)))
    return;
  const double periods = static_cast<double>(graph.size()) / static_cast<double>(Space::of(graph).units().size());
  dataset.warnings.push_back(
      {"lagged_response",
       fmt::format(
           "With the units absorbed, the slope on the lagged response is too low by roughly {:.2g} to {:.2g}, which no "
           "interval allows for. Fit differences with an instrument, as in d(y) ~ d(x) | l(d(y)) ~ l(y, 2).",
           1 / periods, 2 / periods)});
}

// Holds the rows' neighbor graph and the options. In a panel, both are built from its units.
struct Neighborhood {
  Graph graph;
  Options options;
  Column unit_ids;
};

Neighborhood read_neighborhood(const AnalysisConfig& config, Dataset& units, Inputs& inputs,
                               const ProgressCallback& progress) {
  Options options = complete_options(config, units, inputs);
  options.progress = progress;
  announce(progress, "neighbors");
  const Graph graph = dataset_graph(units, config.neighbors, options.codings, inputs);
  return {graph, std::move(options), config.options.exported_codings > 0 ? units.ids.kept : Column()};
}

Neighborhood read_panel(AnalysisConfig config, const PanelColumns& columns, Dataset& rows, Inputs& inputs,
                        const ProgressCallback& progress) {
  // A panel's links are within periods anyway.
  if (config.neighbors.within == columns.time) config.neighbors.within.reset();
  PanelUnits panel = panel_units(rows, columns, config);
  Neighborhood found = read_neighborhood(config, panel.units, inputs, progress);
  rows.warnings.insert(rows.warnings.end(), panel.units.warnings.begin(), panel.units.warnings.end());
  rows.notes.insert(rows.notes.end(), panel.units.notes.begin(), panel.units.notes.end());
  found.graph = panel_graph(found.graph, panel.unit_of_row, panel.period_of_row);
  return found;
}

// Frees the id and coordinate columns unless the model uses them, since the data set has its own copies.
void drop_spent_columns(const DataConfig& config, const DataNeeds& needs, Dataset& dataset) {
  std::vector<std::string> needed = needs.labels;
  const Formula& formula = *dataset.formula;
  for (const auto& names : {needs.values, formula.mentioned_columns(), formula.columns(), formula.label_columns()})
    needed.insert(needed.end(), names.begin(), names.end());
  std::erase_if(dataset.table.entries, [&](const Table::Entry& entry) {
    const bool is_spent = entry.as_label
                              ? entry.name == config.id
                              : config.coordinates && std::ranges::count(*config.coordinates, entry.name) > 0;
    return is_spent && std::ranges::count(needed, entry.name) == 0;
  });
}

// Drops the rows without neighbors, which have no spatial lag, and returns their number.
std::size_t drop_rows_without_lag(Graph& graph, Dataset& dataset, std::optional<Surroundings>& map) {
  const std::vector<std::size_t> islands =
      map ? rows_without_lag(map->graph, map->fitted_rows) : rows_without_lag(graph);
  // A row that has neighbors only outside the fit stays, though it is in no pair.
  std::erase_if(dataset.warnings, [](const Warning& warning) { return warning.code == "islands"; });
  if (islands.empty()) return 0;
  dataset.warnings.push_back(
      {"islands", fmt::format("The fit leaves out {} with no neighbor{}, and so no spatial lag; the first is on {} {}. "
                              "To keep them, give them neighbors.",
                              counted(islands.size(), "row"), Space::of(graph).panel ? " in that period" : "",
                              dataset.table.line_word, dataset.table.lines[islands[0]])});
  graph = without_rows(graph, islands);
  drop_rows(dataset, islands);
  if (map) map->leave_out(islands);
  return islands.size();
}

// Rows that are in the order of the file need no list of their lines.
std::function<std::string(std::size_t)> place_finder(const Table& table) {
  const bool is_run =
      std::ranges::adjacent_find(table.lines, [](auto a, auto b) { return b != a + 1; }) == table.lines.end();
  return [word = table.line_word, first = table.lines[0], lines = is_run ? std::vector<std::uint32_t>() : table.lines](
             std::size_t row) { return fmt::format("{} {}", word, lines.empty() ? first + row : lines[row]); };
}

}  // namespace

std::string group_name(const Table& table, const std::vector<std::string>& columns, std::size_t row) {
  std::string name;
  for (const std::string& column : columns) {
    const std::string label = table.labels(column).text(row);
    if (&column != columns.data()) name += '^';
    // Quotes keep (a^b, c) apart from (a, b^c).
    const bool needs_quotes = columns.size() > 1 && label.find_first_of("^\"") != std::string::npos;
    name += needs_quotes ? (std::ostringstream() << std::quoted(label)).str() : label;
  }
  return name;
}

DataNeeds analysis_needs(const AnalysisConfig& config, Inputs& inputs) {
  DataNeeds needs;
  add_graph_needs(needs, config.neighbors, inputs);
  if (config.block_column) needs.labels.push_back(*config.block_column);
  needs.has_block_column = config.block_column.has_value();
  needs.roles.has_lag = config.options.spatial_lag;
  return needs;
}

Options complete_options(const AnalysisConfig& config, Dataset& dataset, Inputs& inputs) {
  Options options = config.options;
  if (config.block_column) options.inference.block_labels = label_codes(dataset.table, *config.block_column);
  if (const std::size_t size = options.codings.group_size; options.codings.scheme == Scheme::file && size > 2) {
    options.codings.given_groups =
        read_group_codings_file(config.codings_file, size, dataset.ids, inputs, dataset.notes);
  } else if (options.codings.scheme == Scheme::file) {
    options.codings.given = read_codings_file(config.codings_file, dataset.ids, inputs, dataset.notes);
  }
  return options;
}

FitInput read_fit_input(const FitConfig& config, Inputs& inputs, const ProgressCallback& progress, Dataset* kept) {
  announce(progress, "reading");
  DataNeeds needs = analysis_needs(config.analysis, inputs);
  needs.is_of_stored_fit = kept != nullptr;
  needs.formula = config.formula;
  needs.weights = config.analysis.weights;
  needs.clusters = config.analysis.clusters;
  needs.labels.insert(needs.labels.end(), needs.clusters.begin(), needs.clusters.end());
  needs.border = config.analysis.border;
  if (needs.border) needs.labels.push_back(*needs.border);
  if (config.data.panel) add_panel_needs(needs, *config.data.panel);
  Dataset dataset = read_dataset(config.data, needs, inputs);
  if (needs.border) check_border_options(config.analysis.options, features_of(*dataset.formula));
  require_support(config.analysis.options.family, features_of(*dataset.formula));
  if (config.export_effects && dataset.formula->absorbed.empty())
    fail(
        R"(export.effects is true, but the formula absorbs nothing. Put the effects after a bar, as in "y ~ x | postcode".)");
  Json description = describe_columns(dataset.table, dataset.reading, dataset.id_column);
  if (kept == nullptr && !config.data.panel && !dataset.all_rows) drop_spent_columns(config.data, needs, dataset);
  auto [graph, options, unit_ids] = config.data.panel
                                        ? read_panel(config.analysis, *config.data.panel, dataset, inputs, progress)
                                        : read_neighborhood(config.analysis, dataset, inputs, progress);
  std::optional<Surroundings> map = surroundings_of(dataset, config, inputs);
  if (map && kept != nullptr) map->are_vouched_for = true;
  const std::size_t islands = options.spatial_lag ? drop_rows_without_lag(graph, dataset, map) : 0;
  if (config.data.panel && has_lag_terms(*dataset.formula))
    dataset.notes.emplace_back("lag() is the mean over a unit's neighbors in the same period, and no lag in time.");

  if (kept == nullptr) dataset.points.reset();

  announce(progress, "model");
  auto [frame, base_levels, levels, outcomes, lessons, curves, event_studies] = build_frame(
      *dataset.formula, dataset.table, graph, reserved_names(options), spec_of(options.family).response_rule(),
      dataset.lessons, {options.spatial_lag, map ? &*map : nullptr});
  if (!outcomes.empty()) {
    dataset.notes.push_back(
        fmt::format("The response counts {0} as 1 and {1} as 0. To choose, write a condition, as in I({2} == {1}).",
                    in_quotes(outcomes[1]), in_quotes(outcomes[0]), deparse(dataset.formula->response)));
  }
  add_computed_labels(*dataset.formula,
                      {.table = dataset.table, .key = formula_key, .graph = &graph, .lessons = &lessons},
                      dataset.table);
  absorb_effects(frame, dataset,
                 options.spatial_lag || options.inference.unit_roots || options.exports_influence ||
                     config.export_effects || kept != nullptr);
  std::vector<DroppedPredictor> dropped = drop_aliased_predictors(frame);
  if (!frame.regions.empty())
    std::ranges::move(drop_aliased_across_borders(frame, BorderPairs(graph, frame.regions)),
                      std::back_inserter(dropped));
  note_dropped_predictors(dropped, dataset);
  warn_of_lagged_response(frame, graph, dataset);
  auto effect_levels =
      config.export_effects ? effect_levels_of(frame, dataset) : std::vector<std::vector<std::string>>();
  if (kept != nullptr) *kept = dataset;
  return {std::move(frame),
          graph,
          std::move(options),
          std::move(dataset.ids),
          dataset.rows_read,
          dataset.rows_filtered_out,
          std::move(dataset.warnings),
          std::move(dataset.notes),
          std::move(*dataset.formula),
          std::move(base_levels),
          std::move(dataset.distance_unit),
          std::move(dataset.period_column),
          std::move(unit_ids),
          islands,
          std::move(levels),
          std::move(effect_levels),
          std::move(lessons),
          std::move(curves),
          place_finder(dataset.table),
          config.exports_rows() ? std::move(dataset.table.lines) : std::vector<std::uint32_t>(),
          kept != nullptr ? std::move(map) : std::nullopt,
          std::move(description),
          std::move(event_studies),
          std::move(dropped)};
}

}  // namespace bml
