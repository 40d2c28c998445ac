#pragma once

#include <span>
#include <vector>

#include "bml/result.hpp"
#include "estimate/moments.hpp"
#include "resample/terms.hpp"

namespace bml {

// estimate +- critical value x se on each term's scale, by the delta method, mapped back.
// The critical value is Student's, or the normal one where df is missing.
std::vector<Estimate> symmetric_intervals(std::span<const Term> terms, const Vector& estimate, const Matrix& covariance,
                                          double df, double level);

// The mean of the rows, with their percentiles as limits and their sd as the se.
std::vector<Estimate> spread_intervals(std::span<const Term> terms, const Matrix& sample, double level);

Vector column_means(const Matrix& sample);

// The sum of the products of the rows' deviations from their mean.
Matrix scatter(const Matrix& sample);

std::vector<double> sorted_column(const Matrix& sample, Eigen::Index column);

}  // namespace bml
