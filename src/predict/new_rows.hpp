#pragma once

#include "neighbors/near_rows.hpp"
#include "prepare/fit_input.hpp"

namespace bml {

// The data on which a model was fitted, read again for prediction.
struct FittedData {
  const FitConfig& config;
  const FitInput& input;
  const Dataset& dataset;
};

// The rows to predict, each placed among the fitted ones.
class NewRows {
 public:
  // Reads the columns that the model needs, except the response. Rows with a missing value are dropped.
  NewRows(const std::filesystem::path& file, const FittedData& fitted, Inputs& inputs);

  const Dataset& dataset() const { return dataset_; }
  // A search index of the fitted rows, grouped by period or by neighbors.within. It is empty without coordinates.
  const NearRows& fitted_places() const { return places_; }
  const Point3& point(std::size_t row) const { return points_[row]; }
  std::uint32_t group(std::size_t row) const { return groups_[row]; }

  // For each new row, the mean of some values over the neighbors that it would have had, or 0. Those are among the
  // fitted rows, or the rows of the fit's whole map if it has one, and the values go by these.
  std::vector<double> lag(const std::vector<double>& values) const;
  // Does the same for an expression in the data.
  std::vector<double> lag_of(const Expression& argument) const;
  // Whether a lag has been taken, and the row has no neighbor.
  bool lacks_neighbors(std::size_t row) const { return !links_.empty() && links_[row].empty(); }
  // Whether a lag has been taken over the nearest rows, in place of links that only a file or polygons could give.
  bool has_guessed_links() const { return has_guessed_links_; }
  // Warns of new rows that were themselves in the fit, and of those far from all fitted rows.
  std::vector<Warning> place_warnings() const;
  // Warns of new rows outside the range on which a polynomial or spline was fitted.
  std::vector<Warning> range_warnings() const;

 private:
  // A new row's neighbors among the rows of the map, each with its entry of W before row standardization.
  using Links = std::vector<std::pair<std::uint32_t, double>>;
  const Space& map() const;
  Links links_by_rule(std::size_t row, const NearRows& places) const;
  void find_links() const;

  FittedData fitted_;
  Dataset dataset_;
  NearRows places_;
  std::vector<Point3> points_;
  std::vector<std::uint32_t> groups_;
  mutable std::vector<Links> links_;
  mutable bool has_guessed_links_ = false;
};

}  // namespace bml
