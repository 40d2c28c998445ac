#pragma once

#include "prepare/fit_input.hpp"

namespace bml {

// The data on which a model was fitted, read again for prediction.
struct FittedData {
  // Names the column, if any, on which two rows must agree to be neighbors.
  std::optional<std::string> group_column() const {
    return config.data.panel ? config.data.panel->time : config.analysis.neighbors.within;
  }
  bool has_lags() const { return input.options.spatial_lag || has_lag_terms(input.formula); }

  const FitConfig& config;
  const FitInput& input;
  // A prediction frees the columns that it is done with.
  Dataset& dataset;
};

}  // namespace bml
