#pragma once

#include "bml/frame.hpp"
#include "config/fit_config.hpp"
#include "io/dataset.hpp"

namespace bml {

// Everything that a fit reads, ready for analyze().
struct FitInput {
  Frame frame;
  Graph graph;
  Options options;
  RowIds ids;
  std::size_t rows_read = 0;
  std::size_t rows_filtered_out = 0;
  std::vector<Warning> warnings;
  std::vector<std::string> notes;
};

FitInput read_fit_input(const FitConfig& config, Inputs& inputs, const ProgressCallback& progress = {});

// The label columns that these settings name.
std::vector<std::string> label_columns(const AnalysisConfig& config);

// The options, with the codings and the blocks that the config keeps in files and columns.
Options complete_options(const AnalysisConfig& config, Dataset& dataset, Inputs& inputs);

}  // namespace bml
