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
#include "interval/spec.hpp"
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

void require_coordinates_for(const Options& options, const Locations& locations) {
  if (uses_cutoff(options.methods) && !locations.has_coordinates())
    fail("ols/conley needs distances, and there are no coordinates. Give data.coordinates, or use ols/jackknife.");
  if (const double cutoff = options.inference.cutoff.value_or(0);
      uses_cutoff(options.methods) && cutoff >= map_diagonal(locations)) {
    fail(
        "inference.cutoff is {:.6g}, but the map is only {:.4g}{} across. With all rows within the cutoff, Conley's "
        "variance is 0. Lower it.",
        cutoff, map_diagonal(locations), locations.geographic() ? " km" : "");
  }
}

void require_methods_for_model(const Options& options, const ModelParts& parts) {
  check_family(options.family, parts);
  for (const Method method : options.methods) {
    const Models models = spec_of(method.estimator).models;
    if (models == Models::any) continue;
    const std::string_view estimator = name(method.estimator);
    if (parts.instruments || parts.weights)
      fail("{} takes no {}. Use tuned or pooled, with ols as the comparator.", estimator,
           parts.weights ? "model.weights" : "instruments");
    if (models == Models::plain && options.spatial_lag)
      fail("{} has no spatial lag. Use sarar_gmm, which has both it and correlated errors.", estimator);
    if (models == Models::with_lag && !options.spatial_lag)
      fail("{} fits a spatial lag. Set model.spatial_lag to true.", estimator);
  }
}

double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns,
                     std::size_t rows) {
  validate(options.codings);
  check_methods(options.methods);
  check_family(options);
  const InferenceOptions& inference = options.inference;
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
    fail("ols/conley needs inference.cutoff: a positive distance, beyond which errors count as independent.");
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
  // While the model is built, X is held three times. A plain model then keeps one copy, beside the sweeps.
  const bool is_plain = !options.spatial_lag && options.family == Family::gaussian;
  const std::size_t all_rows = std::max(units, rows);
  const std::size_t building = all_rows * (50 + 24 * width);
  const std::size_t drawing = all_rows * (is_plain ? 60 + 8 * width : 140 + 72 * width) + units * drawing_bytes_a_unit;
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
  require_coordinates_for(options, units.locations);
  return bytes;
}

}  // namespace bml
