#include "io/fit_input.hpp"

#include "core/progress.hpp"
#include "data/model_frame.hpp"
#include "io/codings_file.hpp"
#include "io/dataset_graph.hpp"

namespace bml {

std::vector<std::string> label_columns(const AnalysisConfig& config) {
  std::vector<std::string> names;
  if (config.neighbors.within) names.push_back(*config.neighbors.within);
  if (config.block_column) names.push_back(*config.block_column);
  return names;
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
  Dataset dataset =
      read_dataset(config.data, {.formula = config.formula, .labels = label_columns(config.analysis)}, inputs);
  Options options = complete_options(config.analysis, dataset, inputs);
  options.progress = progress;

  announce(progress, "neighbors");
  Graph graph = dataset_graph(dataset, config.analysis.neighbors, options.codings);
  return {build_frame(*dataset.formula, dataset.table),
          std::move(graph),
          std::move(options),
          std::move(dataset.ids),
          dataset.rows_read,
          dataset.rows_filtered_out,
          std::move(dataset.warnings),
          std::move(dataset.notes)};
}

}  // namespace bml
