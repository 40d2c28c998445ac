#pragma once

#include <numbers>
#include <string>

namespace bml {

// The scale on which a term's intervals are built.
struct Scale {
  enum class Kind { linear, log, correlation };

  static const Scale linear;
  static const Scale log;
  static const Scale atanh;
  // This scale is log((1 + contrasts psi) / (1 - psi)) / 2, which for pairs is Fisher's z, atanh(psi).
  static constexpr Scale correlation(double contrasts) { return {Kind::correlation, contrasts}; }

  bool operator==(const Scale&) const = default;

  Kind kind;
  double contrasts = 1;
};

inline constexpr Scale Scale::linear{Kind::linear};
inline constexpr Scale Scale::log{Kind::log};
inline constexpr Scale Scale::atanh{Kind::correlation};

double to_scale(double value, Scale scale);
double from_scale(double value, Scale scale);
// The derivative of to_scale() with respect to the value.
double scale_slope(double value, Scale scale);

// One row of a method's results.
struct Term {
  enum class Kind {
    coefficient,
    // A parameter of the errors' distribution, such as psi.
    parameter,
    // A constant that the estimator chose. It has no interval.
    setting
  };

  std::string name;
  Scale scale = Scale::linear;
  Kind kind = Kind::coefficient;
  // Student's nu may be infinite, so fits, averages and intervals hold kappa = log(1 + 3 / nu) in its place.
  bool is_held_as_kappa = false;
};

// This is kappa at nu = 1. Estimates of kappa lie between 0 (normal errors) and this.
inline constexpr double largest_kappa = 2 * std::numbers::ln2;

double nu_of(double kappa);
// Returns d nu / d kappa, which is missing where nu is infinite.
double nu_slope(double kappa);

}  // namespace bml
