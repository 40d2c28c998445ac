#pragma once

#include "config/fit_config.hpp"
#include "frame/model_frame.hpp"
#include "pairs/aliasing.hpp"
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
  // The ids of the units that pairs refer to. They differ from `ids` in a panel, or if a spatial lag drops islands.
  Column unit_ids;
  std::size_t islands_left_out = 0;
  VariableLevels levels;
  // The name of each group of each absorbed fixed effect, filled in only if the effects are needed.
  std::vector<std::vector<std::string>> effect_levels;
  Lessons lessons;
  std::vector<BasisCurve> curves;
  // Says where a row is in the file, as in "line 412".
  std::function<std::string(std::size_t row)> place_of_row;
  // Each row's line in the file (its row from 1 in an in-memory table), if residuals are to be written.
  std::vector<std::uint32_t> lines{};
  // The whole map of the lags, if there is one and the rows in use are kept.
  std::optional<Surroundings> surroundings{};
  // How the columns were read, for run.json.
  Json description{};
  std::vector<std::pair<std::string, Indicators>> event_studies{};
  std::vector<DroppedPredictor> dropped{};
};

// If `kept` is given, it receives the rows in use, and the frame also keeps its values from before demeaning. That
// marks the data of a stored fit, for which doubts are only warnings.
FitInput read_fit_input(const FitConfig& config, Inputs& inputs, const ProgressCallback& progress = {},
                        Dataset* kept = nullptr);

// Names a row's group in an absorbed effect by joining its labels in these columns, as in "2010^north".
std::string group_name(const Table& table, const std::vector<std::string>& columns, std::size_t row);

// Lists what must be read from the data file for the neighbors and the blocks.
DataNeeds analysis_needs(const AnalysisConfig& config, Inputs& inputs);

// Returns the config's options, after reading any codings from their file and any blocks from their column.
Options complete_options(const AnalysisConfig& config, Dataset& dataset, Inputs& inputs);

}  // namespace bml
