#pragma once

#include "config/fit_config.hpp"
#include "frame/model_frame.hpp"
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
  // In a panel, or where a spatial lag has left islands out, these differ from `ids`. Pairs refer to them.
  Column unit_ids;
  std::size_t islands_left_out = 0;
  VariableLevels levels;
  // For each absorbed effect, the name of each group; if they are to be written.
  std::vector<std::vector<std::string>> effect_levels;
  Lessons lessons;
  std::vector<BasisCurve> curves;
  // Of each row, if residuals are to be written. Those of a lent table count its rows from 1.
  std::vector<std::uint32_t> lines{};
};

// With `kept`, the rows in use are left there, and the frame keeps all that it had before sweeping.
FitInput read_fit_input(const FitConfig& config, Inputs& inputs, const ProgressCallback& progress = {},
                        Dataset* kept = nullptr);

// "2010^north" for the columns of one absorbed effect.
std::string group_name(const Table& table, const std::vector<std::string>& columns, std::size_t row);

// What these settings need from the data file.
DataNeeds analysis_needs(const AnalysisConfig& config, Inputs& inputs);

// The options, with the codings and the blocks that the config keeps in files and columns.
Options complete_options(const AnalysisConfig& config, Dataset& dataset, Inputs& inputs);

}  // namespace bml
