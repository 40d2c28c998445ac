#pragma once

#include "likelihood/margin.hpp"
#include "likelihood/pair_model.hpp"
#include "likelihood/scores.hpp"

namespace bml {

// What the discrete families share: the likelihood of independent rows, and the linear regression near a fit.

void set_discrete_response(ScoreRows& rows, const ModelData& data);

// Returns a unit's working row at the coefficients theta, with the linear index clamped to [-35, 35].
WorkingRow working_row_at(const DiscreteMargin& margin, const ScoreRows& rows, Unit unit, const Vector& theta);

// Tests for separation: an eigenvalue of beta's information under 1e-10 of the total weight or, as with large counts,
// under 1e-9 of the largest. It then returns the status `separated` and the term that diverges most.
Fit separation_in(const Matrix& information, double weight, const Basis& basis);

// Fits the ordinary GLM by Fisher scoring, in the coordinates of `rows`. `weights` are by unit, or empty.
ModelFit fit_independent_rows(const DiscreteMargin& margin, const ScoreRows& rows, const Basis& basis,
                              std::span<const double> weights = {});

// Returns the linear index x'beta + offset of each row.
std::vector<double> indices_of(const Frame& frame, std::size_t rows, const Vector& coefficients);

// Returns the response less its fitted mean, for each row.
std::vector<double> response_residuals(const DiscreteMargin& margin, const ModelData& data, const Vector& coefficients);

// Returns the weighted regression of IRLS at these coefficients, whose score equals that of the GLM.
Basis working_regression(const DiscreteMargin& margin, const ModelData& data, const Vector& coefficients);

}  // namespace bml
