#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "config/data_config.hpp"
#include "data/formula.hpp"
#include "io/inputs.hpp"
#include "io/row_ids.hpp"

namespace bml {

// The rows of a data file that can be used, in order of their ids.
struct Dataset {
  Table table;
  RowIds ids;
  std::optional<Points> points;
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
};

Dataset read_dataset(const DataConfig& config, const DataNeeds& needs, Inputs& inputs);

// A label column as one code a row.
std::vector<std::uint32_t> label_codes(const Table& table, const std::string& name);

}  // namespace bml
