#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "config/data_config.hpp"
#include "formula/evaluate.hpp"
#include "formula/formula.hpp"
#include "input/inputs.hpp"
#include "neighbors/contiguity.hpp"
#include "weights/row_ids.hpp"

namespace bml {

// The rows of a data file that can be used, in order of their ids.
struct Dataset {
  Table table;
  RowIds ids;
  // The column that they come from, if any.
  std::optional<std::string> id_column;
  // Where links are joined: the rows' positions in the file, and each column that the links may refer to. Some of those
  // number the rows.
  RowIds positions;
  std::map<std::string, RowIds> id_columns;
  std::vector<std::string> numberings;
  std::optional<Points> points;
  // For a fit whose rows repeat by period, the column of the period.
  std::optional<std::string> period_column;
  // As the reference system names it; empty if there is none.
  std::string distance_unit;
  // The outlines of polygons, where contiguity needs them.
  std::vector<Ring> rings;
  std::optional<Formula> formula;
  // Of the terms that decided which rows have a value. Breaks at quantiles must not move once those rows have gone.
  Lessons lessons;
  std::size_t rows_read = 0;
  std::size_t rows_filtered_out = 0;
  std::vector<Warning> warnings;
  // How the file was read, where that is not plain. These stay out of the results, which no dialect may change.
  std::vector<std::string> notes;
};

struct DataNeeds {
  std::optional<std::string> formula;
  std::optional<std::string> weights;
  std::size_t fewest_rows = 2;
  std::vector<std::string> values;
  std::vector<std::string> labels;
  // A study's terms that can have a value where their columns have none, such as is.na(x).
  std::vector<Expression> lenient_terms;
  // For new rows, what their functions took from the fitted ones.
  Lessons lessons;

  // If not 0, only so many of the usable rows are kept, chosen at random from the seed.
  std::size_t subset_size = 0;
  std::uint64_t subset_seed = 0;

  bool joins_links = false;
  // The columns that a weights file's ids refer to, and those that they do if the data has them.
  std::vector<std::string> link_ids;
  std::vector<std::string> optional_link_ids;
  bool seeks_numberings = false;
  // One of those columns. It serves as data.id if the config names none and the data has it.
  std::optional<std::string> fallback_id;
  // If it does, it names units with a row in each group of neighbors.within, and is no data.id.
  bool fallback_may_repeat = false;
  bool rings = false;
};

Dataset read_dataset(const DataConfig& given, const DataNeeds& needs, Inputs& inputs);

// Takes these rows, in rising order, out of a data set that has been read.
void drop_rows(Dataset& dataset, const std::vector<std::size_t>& rows);

}  // namespace bml
