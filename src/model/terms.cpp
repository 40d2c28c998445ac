#include "model/terms.hpp"

#include <cmath>

namespace bml {

double to_scale(double value, Scale scale) {
  return scale == Scale::log ? std::log(value) : scale == Scale::atanh ? std::atanh(value) : value;
}

double from_scale(double value, Scale scale) {
  return scale == Scale::log ? std::exp(value) : scale == Scale::atanh ? std::tanh(value) : value;
}

double scale_slope(double value, Scale scale) {
  return scale == Scale::log ? 1 / value : scale == Scale::atanh ? 1 / (1 - value * value) : 1;
}

}  // namespace bml
