#pragma once

#include <string>
#include <vector>

#include "bml/options.hpp"

namespace bml {

// The scale on which a term's intervals are built. A fixed term is a setting, and has none.
enum class Scale { linear, log, atanh, fixed };

double to_scale(double value, Scale scale);
double from_scale(double value, Scale scale);
// d to_scale / d value.
double scale_slope(double value, Scale scale);

struct Term {
  std::string name;
  Scale scale = Scale::linear;
};

// What an estimator reports: the coefficients, then its parameters of the errors.
std::vector<Term> terms_of(Estimator estimator, const std::vector<std::string>& coefficients);

}  // namespace bml
