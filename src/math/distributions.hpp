#pragma once

#include <span>

namespace bml {

double normal_cdf(double x);
double normal_quantile(double probability);

// These use Student's t distribution, or the normal if df is missing.
double t_quantile(double probability, double df);
double two_sided_p(double statistic, double df);

// Returns the upper tail probability of F(df1, df2), or of chi-squared(df1) / df1 if df2 is missing.
double f_upper_tail(double statistic, double df1, double df2);

// The chance that sum(weight z^2) is positive, for independent standard normals z, to about 1e-12.
double positive_form_chance(std::span<const double> weights);

double normal_density(double x);
// This stays accurate far into both tails.
double log_normal_cdf(double x);

// Returns log(x!) = log Gamma(x + 1), so x need not be an integer.
double log_factorial(double x);
// The least count at which Poisson's distribution function reaches the probability.
double poisson_quantile(double probability, double mean);

}  // namespace bml
