#pragma once

#include "config/fit_config.hpp"
#include "frame/surroundings.hpp"
#include "prepare/dataset.hpp"

namespace bml {

// Builds the map over which a model's lags are taken, if it has more rows than the fit: those that lack a value, those
// that the filter rejects, and those that a panel lacks. It notes what it did, and frees Dataset::all_rows.
std::optional<Surroundings> surroundings_of(Dataset& dataset, const FitConfig& config, Inputs& inputs);

}  // namespace bml
