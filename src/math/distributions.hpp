#pragma once

namespace bml {

double normal_cdf(double x);
double normal_quantile(double probability);

// Student's t, or the normal where df is missing.
double t_quantile(double probability, double df);
double two_sided_p(double statistic, double df);

// The upper tail of F, or of chi-squared over df1 where df2 is missing.
double f_upper_tail(double statistic, double df1, double df2);

double normal_density(double x);
// Accurate far into both tails.
double log_normal_cdf(double x);

// log(x!), also between whole numbers.
double log_factorial(double x);
// The least count at which Poisson's distribution function reaches the probability.
double poisson_quantile(double probability, double mean);

}  // namespace bml
