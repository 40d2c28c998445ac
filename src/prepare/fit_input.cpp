#include "prepare/fit_input.hpp"

#include <fmt/format.h>

#include "core/progress.hpp"
#include "core/wording.hpp"
#include "data/absorber.hpp"
#include "data/model_frame.hpp"
#include "interval/spec.hpp"
#include "prepare/dataset_graph.hpp"
#include "read/codings_file.hpp"

namespace bml {

namespace {

void absorb_effects(Frame& frame, Dataset& dataset) {
  if (dataset.formula->absorbed.empty()) return;
  const Absorber absorber(*dataset.formula, dataset.table);
  frame.response_before_sweep = frame.response;
  absorber.sweep(frame);
  const std::size_t alone = absorber.singletons();
  dataset.warnings.push_back(
      {"absorbed_effects",
       fmt::format("With {} absorbed there is no intercept, and sigma2 and psi describe what is left of the errors "
                   "once the group means are swept out.{}",
                   counted(frame.absorbed_effects, "effect"),
                   alone == 0 ? ""
                              : fmt::format(" Nothing is left of {} alone in a group, which lowers sigma2.",
                                            counted(alone, "row")))});
}

}  // namespace

DataNeeds analysis_needs(const AnalysisConfig& config, Inputs& inputs) {
  DataNeeds needs;
  add_graph_needs(needs, config.neighbors, inputs);
  if (config.block_column) needs.labels.push_back(*config.block_column);
  return needs;
}

Options complete_options(const AnalysisConfig& config, Dataset& dataset, Inputs& inputs) {
  Options options = config.options;
  if (config.block_column) options.inference.block_labels = label_codes(dataset.table, *config.block_column);
  if (options.codings.scheme == Scheme::file) {
    options.codings.given = read_codings_file(config.codings_file, dataset.ids, inputs, dataset.warnings);
  }
  return options;
}

FitInput read_fit_input(const FitConfig& config, Inputs& inputs, const ProgressCallback& progress) {
  announce(progress, "reading");
  DataNeeds needs = analysis_needs(config.analysis, inputs);
  needs.formula = config.formula;
  Dataset dataset = read_dataset(config.data, needs, inputs);
  Options options = complete_options(config.analysis, dataset, inputs);
  options.progress = progress;

  announce(progress, "neighbors");
  const Graph graph = dataset_graph(dataset, config.analysis.neighbors, options.codings, inputs);

  announce(progress, "model");
  auto [frame, base_levels] = build_frame(*dataset.formula, dataset.table, graph, reserved_names(options));
  absorb_effects(frame, dataset);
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
          std::move(dataset.period_column)};
}

}  // namespace bml
