#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "config/data_config.hpp"
#include "formula/evaluate.hpp"
#include "formula/formula.hpp"
#include "formula/row_selection.hpp"
#include "input/inputs.hpp"
#include "neighbors/contiguity.hpp"
#include "prepare/column_description.hpp"
#include "screen/column_roles.hpp"
#include "screen/findings.hpp"
#include "weights/row_ids.hpp"

namespace bml {

// Every row of a data file, for the lags of a model that leaves some out.
struct AllRows {
  Table table;
  // The columns that a weights file's ids may refer to, as labels.
  Table link_ids;
  std::vector<Ring> rings;
  std::optional<std::array<std::string, 2>> coordinates;
  RowSelection selection{};
};

// The rows of a data file that can be used, in order of their ids.
struct Dataset : Findings {
  Table table;
  RowIds ids;
  // The column that `ids` comes from, if any.
  std::optional<std::string> id_column;
  // These serve to join weights to the data: the rows' positions in the file, each column that the weights' ids may
  // refer to, and the names of those columns that merely number the rows.
  RowIds positions;
  std::map<std::string, RowIds> id_columns;
  std::vector<std::string> numberings;
  std::optional<Points> points;
  // The column that looks like a period, if a cross-section has several rows at most locations.
  std::optional<std::string> period_column;
  // The unit of distance that the reference system names, or empty if there is none.
  std::string distance_unit;
  // The outlines of polygons, where contiguity needs them.
  std::vector<Ring> rings;
  std::optional<Formula> formula;
  // What terms learned from the data, such as quantile breaks, before rows were dropped. It must not change afterwards.
  Lessons lessons;
  std::size_t rows_read = 0;
  std::size_t rows_filtered_out = 0;
  ColumnRoles roles;
  Reading reading;
  // This is null unless the model has lags, and may lack rows.
  std::shared_ptr<AllRows> all_rows;
};

struct DataNeeds {
  std::optional<std::string> formula;
  std::optional<std::string> weights;
  std::vector<std::string> clusters;
  std::optional<std::string> border;
  std::vector<std::string> values;
  std::vector<std::string> labels;
  // A study's terms that can have a value where their columns have none, such as is.na(x).
  std::vector<Expression> lenient_terms;
  // Whether this is the data of a fit that is already stored, for which doubts are only warnings.
  bool is_of_stored_fit = false;
  // How the columns are used, beyond what `formula` and the filter show.
  ColumnRoles roles;
  // Whether a column gives the blocks, and whether distances choose the neighbors or weigh them.
  bool has_block_column = false;
  bool measures_distances = false;
  // The column of neighbors.within.
  std::optional<std::string> within;

  // If not 0, only this many of the usable rows are kept, drawn at random with `subset_seed`.
  std::size_t subset_size = 0;
  std::uint64_t subset_seed = 0;

  bool joins_links = false;
  // The columns that a weights file's ids refer to. The first must exist; the optional ones are read if they do.
  std::vector<std::string> link_ids;
  std::vector<std::string> optional_link_ids;
  bool seeks_numberings = false;
  // The weights file's id column. It serves as data.id if the config names none and the data has it.
  std::optional<std::string> fallback_id;
  // Whether that column may repeat across the groups of neighbors.within. If it repeats, it is not used as data.id.
  bool fallback_may_repeat = false;
  bool rings = false;
};

Dataset read_dataset(const DataConfig& given, const DataNeeds& needs, Inputs& inputs);

// These take what belongs to each row of a file to a selection of its rows.
RowIds ids_of(const Column& all, const RowSelection& selection, bool from_column);
RowIds positions_of(std::size_t rows, const RowSelection& selection);
std::vector<Ring> rings_of_rows(std::vector<Ring> rings, std::size_t rows_read, const std::vector<Row>& kept);

// Removes these rows, which must be in ascending order.
void drop_rows(Dataset& dataset, const std::vector<std::size_t>& rows);

}  // namespace bml
