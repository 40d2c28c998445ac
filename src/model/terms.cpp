#include "model/terms.hpp"

#include <cmath>

#include "bml/result.hpp"

namespace bml {

double to_scale(double value, Scale scale) {
  if (scale.kind != Scale::Kind::correlation) return scale == Scale::log ? std::log(value) : value;
  return scale == Scale::atanh ? std::atanh(value) : (std::log1p(scale.contrasts * value) - std::log1p(-value)) / 2;
}

double from_scale(double value, Scale scale) {
  if (scale.kind != Scale::Kind::correlation) return scale == Scale::log ? std::exp(value) : value;
  return scale == Scale::atanh ? std::tanh(value) : 1 - (scale.contrasts + 1) / (std::exp(2 * value) + scale.contrasts);
}

double scale_slope(double value, Scale scale) {
  if (scale.kind != Scale::Kind::correlation) return scale == Scale::log ? 1 / value : 1;
  return scale == Scale::atanh ? 1 / (1 - value * value)
                               : (scale.contrasts + 1) / (2 * (1 + scale.contrasts * value) * (1 - value));
}

// Rounded, so that a fixed nu comes back as it was given.
double nu_of(double kappa) { return kappa < 1e-12 ? HUGE_VAL : std::round(3e11 / std::expm1(kappa)) / 1e11; }

double nu_slope(double kappa) {
  const double nu = nu_of(kappa);
  return std::isinf(nu) ? missing : -nu * (1 + nu / 3);
}

}  // namespace bml
