#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "config/data_config.hpp"
#include "data/formula.hpp"
#include "io/inputs.hpp"
#include "io/row_ids.hpp"
#include "space/contiguity.hpp"

namespace bml {

// The rows of a data file that can be used, in order of their ids.
struct Dataset {
  Table table;
  RowIds ids;
  std::optional<Points> points;
  // The outlines of polygons, where contiguity needs them.
  std::vector<Ring> rings;
  std::optional<Formula> formula;
  std::size_t rows_read = 0;
  std::size_t rows_filtered_out = 0;
  std::vector<Warning> warnings;
  // How the file was read, where that is not plain. These stay out of the results, which no dialect may change.
  std::vector<std::string> notes;
};

struct DataNeeds {
  std::optional<std::string> formula;
  std::vector<std::string> values;
  std::vector<std::string> labels;
  // The id column that a weights file names. It serves if the config names none and the data has it.
  std::optional<std::string> fallback_id;
  bool rings = false;
};

Dataset read_dataset(const DataConfig& given, const DataNeeds& needs, Inputs& inputs);

}  // namespace bml
