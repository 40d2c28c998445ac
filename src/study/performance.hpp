#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "study/scenario.hpp"

// The performance measures of Morris, White and Crowther (2019), with their Monte Carlo standard errors.
namespace bml {

struct Measure {
  std::string_view name;
  double value = missing;
  double mcse = missing;
  // The replications that gave what the measure needs, and those that did not because the method failed.
  // A large study has millions of measures, so these are kept short.
  std::size_t used : 32 = 0;
  std::size_t failed : 32 = 0;
};

// Every measure of one target over the replications, always in the same order.
std::vector<Measure> performance(std::span<const Outcome> outcomes, double truth);

// The share of p-values under 1 - level.
Measure rejection_rate(std::span<const double> p_values, double level);

// The correlation of two terms' estimates, with its standard error under normality.
Measure estimate_correlation(std::span<const Outcome> first, std::span<const Outcome> second);

// The least-squares slope of log(rmse) on log(n), with the standard error that the rmse's own errors give it.
Measure consistency_slope(std::span<const double> sizes, std::span<const Measure> rmse);

}  // namespace bml
