#pragma once

#include <span>
#include <vector>

// Summaries of a sample. Each is missing where the sample is too small.
namespace bml {

double mean(std::span<const double> values);

// The sample variance has the divisor n - 1.
double variance(std::span<const double> values);

// Computes a quantile of sorted values by R's default rule (type 7).
double sorted_quantile(std::span<const double> sorted, double probability);

double median(std::vector<double> values);

}  // namespace bml
