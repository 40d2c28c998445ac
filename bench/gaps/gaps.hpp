#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "bml/options.hpp"

// A Monte Carlo study of predictions in gaps of every size, on a unit square.
namespace bml::gaps {

enum class Extra : std::uint8_t { none, weighted_noise, weighted_errors, small_groups, zones, lag, lag_of_z, panel };

// y = x + z / 2 + a field of two scales + noise. Half of the variance of x is a field too.
struct Design {
  std::string name;
  // Of the whole map, of which the gaps take about a quarter.
  std::size_t points = 10'000;
  double long_range = 0.1;
  // The standard deviations of each scale of the field, and of the noise.
  double field = 1;
  double noise = 0.5;
  double stretch = 1;
  bool is_clustered = false;
  // What the smooth part of x adds to y beyond its slope. With 1 the slope between regions is twice that between
  // neighbors.
  double regional_slope = 0;
  Extra extra = Extra::none;
  Family family = Family::gaussian;
};

// The classes of the distance from data end at these, and the last has no end.
inline constexpr std::array<double, 4> class_ends{0.01, 0.025, 0.05, 0.1};

// A ratio of sums over the replications, with its Monte Carlo error.
struct Ratio {
  double value = 0;
  double error = 0;
};

// Under a discrete family the target is the true mean, and least squares is the ordinary GLM.
struct ClassScore {
  Ratio coverage;
  // The mean squared error over that of least squares.
  Ratio loss;
  // The mean length over that of a normal interval with the rmse.
  double length = 0;
};

// Returns one score for each class, and then that of all rows.
std::vector<ClassScore> score(const Design& design, std::size_t replications);

}  // namespace bml::gaps
