#pragma once

#include "neighbors/near_rows.hpp"
#include "prepare/fit_input.hpp"

namespace bml {

// A fit's data, read again.
struct FittedData {
  const FitConfig& config;
  const FitInput& input;
  const Dataset& dataset;
};

// The rows to predict, each placed among the fitted ones.
class NewRows {
 public:
  // Reads the columns that the model needs, without its response. Those with a missing value are among the dropped.
  NewRows(const std::filesystem::path& file, const FittedData& fitted, Inputs& inputs);

  const Dataset& dataset() const { return dataset_; }
  // The fitted rows, by period or by neighbors.within. There are none without coordinates.
  const NearRows& fitted_places() const { return places_; }
  const Point3& point(std::size_t row) const { return points_[row]; }
  std::uint32_t group(std::size_t row) const { return groups_[row]; }

  // For each new row, the mean of the fitted rows' values over the neighbors that it would have had among them, or 0.
  std::vector<double> lag(const std::vector<double>& fitted_values) const;
  // Whether a lag has been taken, and the row has no neighbor.
  bool lacks_neighbors(std::size_t row) const { return !links_.empty() && links_[row].empty(); }
  // Whether a lag has been taken over the nearest rows, in place of links that only a file or polygons could give.
  bool has_guessed_links() const { return has_guessed_links_; }
  // Of rows that were fitted themselves, and of those far from the map.
  std::vector<Warning> place_warnings() const;
  // Of rows beyond the values on which a polynomial or spline was fitted.
  std::vector<Warning> range_warnings() const;

 private:
  // Fitted rows, with their entries of W before it is standardized.
  using Links = std::vector<std::pair<std::uint32_t, double>>;
  Links links_by_rule(std::size_t row) const;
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
