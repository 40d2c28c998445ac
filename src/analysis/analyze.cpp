#include "analysis/analyze.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "analysis/border_analysis.hpp"
#include "analysis/headline.hpp"
#include "analysis/nu_results.hpp"
#include "analysis/option_checks.hpp"
#include "core/fail.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "diagnose/diagnostics.hpp"
#include "diagnose/warnings.hpp"
#include "influence/row_pairs.hpp"
#include "math/statistics.hpp"
#include "method/methods.hpp"
#include "sample/fitted_parts.hpp"
#include "scales/scales.hpp"
#include "space/panel.hpp"
#include "system/resources.hpp"

namespace bml {
namespace {

void describe_codings(const CodingFits& codings, Result& result) {
  result.codings = codings.fits;
  result.exported_codings = codings.exported;
  result.exported_groups = codings.exported_groups;
  result.psi_p_values = combined_psi_p_values(codings.fits);
  result.quantile_levels = {0, 0.025, 0.25, 0.5, 0.75, 0.975, 1};
  const Matrix estimates = codings.estimates();
  const Vector means = column_means(estimates);
  for (std::size_t term = 0; term < result.terms.size(); ++term) {
    const std::vector<double> sorted = sorted_column(estimates, term);
    const double sd = std::sqrt(variance(sorted));
    TermDistribution distribution{result.terms[term], means[term], sd,
                                  sd / std::sqrt(static_cast<double>(sorted.size()))};
    for (const double level : result.quantile_levels) distribution.quantiles.push_back(sorted_quantile(sorted, level));
    result.distribution.push_back(std::move(distribution));
  }
}

void record_shares_used(const Space& space, const Pairing& pairing, Result& result) {
  std::vector<std::atomic<bool>> is_used(space.size());
  const auto use = [&](Pair pair, std::uint32_t /*codings*/) {
    is_used[pair.first].store(true, std::memory_order_relaxed);
    is_used[pair.second].store(true, std::memory_order_relaxed);
  };
  std::size_t used_edges = pairing.used_edges;
  parallel_chunks(pairing.places(), part_size(pairing.places()), [&](Chunk chunk) { pairing.each_pair(chunk, use); });
  if (pairing.groups.size > 2) {
    std::vector<Pair> inner;
    pairing.each_pair([&](Pair pair, std::uint32_t /*codings*/) { inner.push_back(pair); });
    Adjacency::from_pairs(space.size(), inner).each_pair([&](Pair pair) {
      use(pair, 1);
      used_edges += std::ranges::binary_search(space.neighbors[pair.first], pair.second) ? 1 : 0;
    });
  }
  const std::size_t used = parallel_count(space.size(), [&](std::size_t unit) { return is_used[unit].load(); });
  result.share_of_units_used = static_cast<double>(used) / static_cast<double>(space.size());
  result.share_of_edges_used = static_cast<double>(used_edges) / static_cast<double>(space.neighbors.pair_count());
}

void describe_blocks(const Sample& sample, Result& result) {
  const Space& space = sample.plan().space();
  const Blocks& used = sample.plan().blocks();
  result.block_count = used.count;
  const Space& rows = sample.plan().rows();
  resize_mapped(result.block_of_row, rows.size());
  parallel_each(rows.size(), [&](Unit slot) {
    result.block_of_row[rows.locations.row_of_unit[slot]] =
        used.of_unit[rows.panel ? rows.panel->unit_of_slot[slot] : slot];
  });

  const Jackknife& jackknife = jackknife_of(sample, Estimator::pooled);
  std::vector<BlockSensitivity>& partitions = result.block_sensitivity;
  partitions.resize(3);
  const auto describe = [&](const Blocks& blocks, const Matrix& covariance) {
    const Vector se = covariance.diagonal().cwiseSqrt();
    return BlockSensitivity{blocks.count, block_width(space.locations, blocks), {se.begin(), se.end()}};
  };
  const auto describe_other = [&](const Blocks& blocks) {
    if (blocks.count < 2 || blocks.count == used.count) return BlockSensitivity{};
    const BlockSums sums = sample.pooled_sums_by(blocks);
    const Resampling pooled = resampling_of(sample, Estimator::pooled, Partition::blocks);
    return describe(blocks, jackknife_over({sums, pooled.refit, {}, pooled.scaled_terms},
                                           sample.basis().terms_along(sample.directions_lost_with(blocks)))
                                .known_covariance());
  };
  const auto describe_compact = [&](std::size_t count) {
    return count < 2 || count > space.size() ? BlockSensitivity{} : describe_other(compact_blocks(space, count));
  };
  if (sample.plan().has_given_blocks()) {
    // Splitting the user's blocks would cut through the very dependence that they were chosen to hold.
    const Blocks half = merged_blocks(space, used);
    in_parallel({[&] { partitions[0] = describe_other(merged_blocks(space, half)); },
                 [&] { partitions[1] = describe_other(half); },
                 [&] { partitions[2] = describe(used, jackknife.known_covariance()); }});
  } else {
    in_parallel({[&] { partitions[0] = describe_compact(used.count / 2); },
                 [&] { partitions[1] = describe(used, jackknife.known_covariance()); },
                 [&] { partitions[2] = describe_compact(2 * used.count); }});
  }
  std::erase_if(partitions, [](const BlockSensitivity& partition) { return partition.blocks == 0; });
}

double share_of_pairs_crossing(const Pairing& pairing, const Blocks& blocks) {
  return pairing.share_where([&](Pair pair) { return blocks.of_unit[pair.first] != blocks.of_unit[pair.second]; });
}

void describe_residuals(const Sample& sample, Result& result) {
  const Fit& headline = fit_of(sample, result.methods[result.headline].method.estimator);
  if (headline.status != Status::ok) return;
  const Space& space = sample.plan().rows();
  result.residuals = sample.model().residuals(headline.estimate.head(sample.basis().columns()));
  if (const auto tuning = tuning_in(result.methods[result.headline]); tuning && sample.has_absorbed_groups())
    sample.pair_absorber().sweep(result.residuals, space.locations, *tuning);
  in_parallel({[&] { result.correlation_by_distance = correlation_by_distance(space, result.residuals); },
               [&] { result.correlation_by_steps = correlation_by_steps(space, result.residuals); }});
}

void record_influence(const Sample& sample, Result& result) {
  const Estimator estimator = result.methods[result.headline].method.estimator;
  if (!spec_of(estimator).supplies(VarianceSource::blocks))
    fail("export.matrix needs the rows' influence, which {} does not have. Choose another inference.headline.",
         name(estimator));
  if (fit_of(sample, resampled_as(estimator)).status != Status::ok) return;
  const Matrix influence = influence_of_rows(sample, estimator);
  for (const auto column : influence.colwise()) result.influence.emplace_back(column.begin(), column.end());
}

Analysis analysis_of(const Frame& frame, const Graph& graph, const Options& options, const TableHints* hints,
                     bool illustrated) {
  if (!frame.regions.empty()) return analyze_borders(frame, graph, options, hints);
  announce(options.progress, "preparing");
  const std::vector<std::string> coefficients = coefficient_names(frame, options);
  const std::size_t columns = coefficients.size();
  check_options(options, graph, columns);
  check_features(options, features_of(frame));
  check_response(options.family, frame);
  require_methods_for_combinations(options);
  check_combinations(options, coefficients);
  check_hypotheses(options, frame, coefficients);
  const Plan plan(graph, options, columns);
  const std::vector<Warning> about_dummies = dummy_warnings(frame);
  const Regression regression = regression_of(plan, frame);
  const Basis& basis = regression.basis;
  Sample sample(plan, frame, frame.response, basis);
  sample.rare_values();
  const bool wants_scales = has_scales(options, sample.features());
  // Most models now need only the orthogonalized predictors in `basis`. The lag's comparators, the first stages, the
  // tests for unit roots and whatever sweeps absorbed effects still read the frame.
  const auto needs_lag = [](Method method) {
    return spec_of(method.estimator).support.needs.has(Feature::spatial_lag);
  };
  const bool reads_frame = sample.features().has_any({Feature::non_gaussian, Feature::instruments}) ||
                           options.inference.unit_roots || !frame.intercept ||
                           std::ranges::any_of(options.methods, needs_lag);
  if (!reads_frame && hints != nullptr && hints->release_predictors) hints->release_predictors();
  if (regression.start) sample.set_start(*regression.start);

  Result result{.coding_size = plan.coding_size()};
  for (const Term& term : terms_of(Estimator::besag, options, basis.names())) result.terms.push_back(term.name);
  if (graph.size() >= 500'000) os::return_unused_pages();
  describe_codings(sample.codings(), result);

  announce(options.progress, "intervals");
  // Blocks are cut only now, after the drawing of the codings has released its memory.
  const bool has_tiles = std::ranges::any_of(options.methods, uses_tiles) && plan.has_tiles();
  in_parallel({[&] { result.tile_count = has_tiles ? plan.tiles().blocks.count : 0; }, [&] { plan.blocks(); }});
  for (const Method method : options.methods) result.methods.push_back(apply_method(sample, method, result.warnings));
  choose_headline(sample, result);

  announce(options.progress, "diagnostics");
  Illustrations illustrations;
  // Each job fills its own fields. Those that cannot be split go first, so that the threads finish together.
  std::vector<ResidualCell> residual_cells;
  Result about_data;
  in_parallel({[&] {
                 describe_residuals(sample, result);
                 if (illustrated) residual_cells = residual_map(plan.rows().locations, result.residuals);
               },
               [&] { result.scales = wants_scales ? slopes_by_scale(sample) : std::vector<ScaleSlopes>(); },
               [&] { result.fit_statistics = fit_statistics(sample, result.methods); },
               [&] { illustrations = illustrated ? illustrate(sample) : Illustrations{}; },
               [&] { record_shares_used(plan.space(), sample.pairing(), result); },
               [&] { result.graph_pieces = plan.pieces().all(); },
               [&] { result.share_of_pairs_crossing = share_of_pairs_crossing(sample.pairing(), plan.blocks()); },
               [&] { add_data_warnings(sample, hints, has_adaptive_headline(result), about_data); },
               [&] { result.alphas = alpha_statistics(sample); },
               [&] { result.within_between = within_between(sample); },
               [&] { result.instruments = instrument_checks(sample); }, [&] { describe_blocks(sample, result); }});
  illustrations.residuals = std::move(residual_cells);
  result.first_stages = first_stages(sample);
  result.conley = conley_by_cutoff(sample);
  if (options.inference.unit_roots) result.unit_roots = unit_root_tests(sample);
  if (options.exports_influence) record_influence(sample, result);
  add_family_warnings(sample, result);
  add_coding_warnings(sample, result);
  add_method_warnings(sample, result);
  add_instrument_warnings(sample, result);
  add_model_warnings(sample, hints, result);
  add_influential_rows(sample, hints, result);
  // Intervals on blocks or tiles allow for rare dummies themselves.
  if (const Method headline = result.methods[result.headline].method; !uses_blocks(headline) && !uses_tiles(headline))
    result.warnings.insert(result.warnings.end(), about_dummies.begin(), about_dummies.end());
  result.warnings.insert(result.warnings.end(), about_data.warnings.begin(), about_data.warnings.end());
  result.notes.insert(result.notes.end(), about_data.notes.begin(), about_data.notes.end());
  turn_kappa_to_nu(sample, result);
  return {std::move(result), std::move(illustrations)};
}

}  // namespace

Result analyze(const Frame& frame, const Graph& graph, const Options& options) {
  Options completed = options;
  if (options.methods == Options().methods)
    completed.methods = frame.regions.empty() ? default_methods(options.family) : default_border_methods();
  add_headline_to_methods(completed);
  return analysis_of(frame, graph, completed, nullptr, false).result;
}

Analysis analyze_table(const Frame& frame, const Graph& graph, const Options& options, const TableHints& hints,
                       bool illustrated) {
  return analysis_of(frame, graph, options, &hints, illustrated);
}

}  // namespace bml
