#pragma once

#include "config/scenario_config.hpp"
#include "prepare/fit_input.hpp"
#include "simulate/fitted_rows.hpp"

namespace bml {

// Gives a fit's rows as a study takes them. `region_column` may be empty, or name labels of the table.
FittedRows fitted_rows_of(const FitInput& input, const Table& table, const std::string& region_column);

// Refuses the models and the maps for which noise in place of the response tells nothing.
void require_placebo_support(Features model);

// A scenario's layout "fit", read just as a fit with its settings would be.
struct FittedLayout {
  FittedLayout(const ScenarioConfig& config, Inputs& inputs);

  // Gives the scenario the rows, the formula and the options that came of the reading.
  void complete(Scenario& scenario) const;

  Dataset dataset;
  FitInput input;
  std::shared_ptr<const GivenLayout> given;
};

}  // namespace bml
