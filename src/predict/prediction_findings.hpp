#pragma once

#include "predict/kriged_model.hpp"
#include "predict/prediction.hpp"

namespace bml {

// Warns of the rows of each status but `ok`.
void report_statuses(NewRows& rows);

// Warns of new rows that were themselves in the fit, that lie far from all fitted rows, or whose period has none.
void report_places(const FittedData& fitted, const KrigedModel& model, const std::vector<Prediction>& predictions,
                   NewRows& rows);

// Describes the covariance that was fitted to the residuals.
std::string covariance_note(const FittedData& fitted, const KrigedModel& model);

}  // namespace bml
