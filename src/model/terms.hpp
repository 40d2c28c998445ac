#pragma once

#include <string>

namespace bml {

// The scale on which a term's intervals are built.
enum class Scale { linear, log, atanh };

double to_scale(double value, Scale scale);
double from_scale(double value, Scale scale);
// d to_scale / d value.
double scale_slope(double value, Scale scale);

// One row of a method's results.
struct Term {
  enum class Kind {
    coefficient,
    // Of the errors, such as psi.
    parameter,
    // A constant that the estimator chose. It has no interval.
    setting
  };

  std::string name;
  Scale scale = Scale::linear;
  Kind kind = Kind::coefficient;
};

}  // namespace bml
