#pragma once

#include "newdata/fitted_data.hpp"
#include "newdata/row_status.hpp"

namespace bml {

// The rows to predict: all those of a file, in its order. Any value of a row with a bad status may be missing.
struct NewRows : Findings {
  std::size_t size() const { return statuses.size(); }
  // Gives the point on the plane or the sphere, and the origin if there are no coordinates.
  Point3 point(std::size_t row) const;

  Table table;
  // The rows' ids, which may repeat, or else their numbers from 1.
  Column ids;
  std::optional<Points> points;
  std::vector<RowStatus> statuses;
};

// Reads the columns that a prediction needs as the fit read them. `given` has the file, and what the user has said of
// its format. For a trend alone there is no need of weights, nor without lags of locations.
NewRows read_new_rows(DataConfig given, const FittedData& fitted, bool is_for_trend, Inputs& inputs);

// For each new row, looks up `of_fitted_row` at the first fitted row that has the same labels in these columns. A row
// that matches none gets `unknown_group`.
std::vector<std::uint32_t> matched_by_labels(const Table& fitted, const Table& table,
                                             const std::vector<std::string>& columns,
                                             const std::vector<std::uint32_t>& of_fitted_row);

}  // namespace bml
