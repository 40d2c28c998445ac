#pragma once

#include "config/fit_config.hpp"
#include "data/model_frame.hpp"
#include "prepare/dataset.hpp"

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
  Formula formula;
  std::vector<BaseLevel> base_levels;
  std::string distance_unit;
  std::optional<std::string> period_column;
};

FitInput read_fit_input(const FitConfig& config, Inputs& inputs, const ProgressCallback& progress = {});

// What these settings need from the data file.
DataNeeds analysis_needs(const AnalysisConfig& config, Inputs& inputs);

// The options, with the codings and the blocks that the config keeps in files and columns.
Options complete_options(const AnalysisConfig& config, Dataset& dataset, Inputs& inputs);

}  // namespace bml
