#include "analysis/option_checks.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/names.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "family/family.hpp"
#include "method/methods.hpp"
#include "pairs/moments.hpp"
#include "partition/tiles.hpp"

namespace bml {

void check_methods(const std::vector<Method>& methods) {
  if (methods.empty()) fail("methods is empty. Name at least one, such as \"besag/jackknife\".");
  for (const Method method : methods) {
    parse_method(name(method));
    if (std::count(methods.begin(), methods.end(), method) > 1)
      fail("methods names {} twice. Remove one.", name(method));
  }
}

std::size_t checked_block_count(const InferenceOptions& options, std::size_t units) {
  const auto& labels = options.block_labels;
  if (!labels.empty() && labels.size() != units) {
    fail("inference.blocks has {} labels for {}. Give one a row.", labels.size(), counted(units, "row"));
  }
  const std::size_t count = labels.empty() ? options.blocks.value_or(default_block_count(units))
                                           : std::set(labels.begin(), labels.end()).size();
  const std::size_t most = std::min(units, limits::blocks);
  if (count < 2 || count > most) {
    fail("inference.blocks gives {}. With {} there must be from 2 to {}; \"auto\" gives {}.", counted(count, "block"),
         counted(units, "row"), grouped(most), default_block_count(units));
  }
  return count;
}

void check_border_options(const Options& options, Features of_data) {
  const std::string_view linear = "It takes differences of the response. Use the family gaussian.";
  const std::string_view exogenous = "Its interval is for least squares. Drop one of the two.";
  require_support(
      "model.border",
      {.takes = {Feature::border, Feature::absorbed_effects, Feature::weights, Feature::panel, Feature::no_coordinates},
       .advice = {{Feature::non_gaussian, linear},
                  {Feature::spatial_lag, exogenous},
                  {Feature::instruments, exogenous}}},
      features_of(options) + of_data);
  for (const Method method : options.methods) {
    if (method.estimator != Estimator::tuned && method.estimator != Estimator::ols)
      fail(
          "model.border fits only the differences across borders, so {} has no place. Use tuned, or ols for the "
          "stacked pairs.",
          name(method));
  }
  const InferenceOptions& inference = options.inference;
  for (const auto& [key, is_set] : {std::pair{"inference.tuning", inference.tuning.has_value()},
                                    {"inference.unit_roots", inference.unit_roots},
                                    {"inference.scales", inference.scales.value_or(false)},
                                    {"export.cells", options.exports_cells}}) {
    if (is_set) fail("model.border fits only the differences across borders, so {} has no place. Remove it.", key);
  }
}

void check_features(const Options& options, Features of_data) {
  if (of_data.has(Feature::border)) return check_border_options(options, of_data);
  const Features model = features_of(options) + of_data;
  require_support(options.family, model);
  for (const Method method : options.methods) {
    require_support(name(method), spec_of(method.estimator).support, model);
    require_support(name(method), spec_of(method.interval).support, model);
  }
}

double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns,
                     std::size_t rows) {
  validate(options.codings);
  check_methods(options.methods);
  check_features(options, {});
  const Features features = features_of(options);
  const InferenceOptions& inference = options.inference;
  if (options.df && !(*options.df >= 0.1 && *options.df <= 1e6))
    fail("model.df is {}. It must be from 0.1 to 1,000,000; for normal errors use the family gaussian.", *options.df);
  if (inference.refit == Refitting::exact && features.has(Feature::non_gaussian) &&
      features.has(Feature::larger_groups))
    fail(
        R"(inference.refit "exact" keeps lists of pairs, and not of larger groups. Set it to "auto", or codings.group_size to 2.)");
  if (!(inference.level > 0 && inference.level < 1)) {
    fail("inference.level is {}. It must be between 0 and 1, such as 0.95.", inference.level);
  }
  if ((1 + inference.level) / 2 == 1) {
    fail("inference.level is {}, so near 1 that its critical value is infinite. Lower it.", inference.level);
  }
  if (inference.bootstrap_draws < 2 || inference.bootstrap_draws > limits::bootstrap_draws) {
    fail("inference.bootstrap_draws is {}. It must be from 2 to {}.", inference.bootstrap_draws,
         grouped(limits::bootstrap_draws));
  }
  if (const double cutoff = inference.cutoff.value_or(0);
      uses_cutoff(options.methods) && !(cutoff > 0 && std::isfinite(cutoff)))
    fail("conley needs inference.cutoff: a positive distance, beyond which errors count as independent.");
  if (inference.tuning && !(std::abs(*inference.tuning) < 1))
    fail("inference.tuning is {}. It must be between -1 and 1.", *inference.tuning);
  const std::size_t blocks = checked_block_count(inference, units);
  const bool has_tiles = std::any_of(options.methods.begin(), options.methods.end(), uses_tiles);

  const std::size_t count = planned_count(options.codings);
  const std::size_t width = columns + 1;
  constexpr std::size_t sweep_bytes_a_unit = sweep_width / 8;
  const std::size_t sweeps =
      std::min(sweeps_together(units, count) * current_threads(), chunk_count(count, sweep_width));
  const std::size_t drawing_bytes_a_unit =
      options.codings.scheme == Scheme::nearest || options.codings.scheme == Scheme::cells
          ? std::min(count, single_coding_workers(units)) * single_coding_bytes_a_unit
          : sweeps * sweep_bytes_a_unit;
  const std::size_t live_moments =
      std::min(count, sweeps * sweep_width) + 6 * blocks + (has_tiles ? 4 * std::min(most_tiles, units / 6) : 0);
  // While the model is built, X is held three times. Most models then keep one copy, beside the sweeps.
  const bool keeps_copies = features.has_any({Feature::spatial_lag, Feature::non_gaussian});
  const std::size_t all_rows = std::max(units, rows);
  const std::size_t building = all_rows * (50 + 24 * width);
  const std::size_t drawing =
      all_rows * (keeps_copies ? 140 + 72 * width : 60 + 8 * width) + units * drawing_bytes_a_unit;
  const auto bytes =
      static_cast<double>(std::max(building, drawing) +
                          (options.codings.group_size > 2 ? 48 + 16 * options.codings.group_size : 10) * edges +
                          live_moments * Moments::bytes_for(width) + count * (200 + 16 * width));
  require_memory(bytes, fmt::format("an analysis of {} and {}", counted(units, "row"), counted(columns, "column")),
                 "Drop or absorb terms, or use fewer threads, blocks or codings.");
  return bytes;
}

double check_options(const Options& options, const Graph& graph, std::size_t columns) {
  const Space& units = Space::of(graph).units();
  const double bytes = check_options(options, units.size(), graph.edge_count(), columns, graph.size());
  check_features(options, features_of(graph));
  if (options.inference.unit_roots && !units.locations.has_coordinates())
    fail("inference.unit_roots goes by distance, and the data has no coordinates. Give data.coordinates.");
  double cutoff = options.inference.cutoff.value_or(0);
  for (const double other : options.inference.cutoffs) cutoff = std::max(cutoff, other);
  if (uses_cutoff(options.methods) && cutoff >= map_diagonal(units.locations)) {
    fail(
        "inference.cutoff is {:.6g}, but the map is only {:.4g}{} across. With all rows within the cutoff, Conley's "
        "variance is 0. Lower it.",
        cutoff, map_diagonal(units.locations), units.locations.geographic() ? " km" : "");
  }
  return bytes;
}

}  // namespace bml
