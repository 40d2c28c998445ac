#pragma once

#include "likelihood/margin.hpp"
#include "likelihood/pair_model.hpp"
#include "likelihood/scores.hpp"

namespace bml {

// What the discrete families share: the likelihood of independent rows, and the linear regression near a fit.

// Sets the rows' response and offset.
void set_discrete_response(ScoreRows& rows, const ModelData& data);

// With the index held within 35 of 0.
WorkingRow working_row_at(const DiscreteMargin& margin, const ScoreRows& rows, Unit unit, const Vector& theta);

// `separated`, with the term that runs off most, if beta's information has an eigenvalue under 1e-10 of the weight,
// or, as with large counts, under 1e-9 of the largest.
Fit separation_in(const Matrix& information, double weight, const Basis& basis);

// By Fisher scoring, in the coefficients of the rows, with their covariance. `weights` are by unit, or empty.
ModelFit fit_independent_rows(const DiscreteMargin& margin, const ScoreRows& rows, const Basis& basis,
                              std::span<const double> weights = {});

// x'beta + offset, by row.
std::vector<double> indices_of(const Frame& frame, std::size_t rows, const Vector& coefficients);

// The response less its mean, by row.
std::vector<double> response_residuals(const DiscreteMargin& margin, const ModelData& data, const Vector& coefficients);

// The weighted regression whose score is that of the rows at these coefficients.
Basis working_regression(const DiscreteMargin& margin, const ModelData& data, const Vector& coefficients);

}  // namespace bml
