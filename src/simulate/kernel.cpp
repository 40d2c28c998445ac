#include "simulate/kernel.hpp"

#include <cmath>

#include <boost/math/special_functions/bessel.hpp>

namespace bml {
namespace {

double matern(double smoothness, double scaled_distance) {
  const double x = std::sqrt(2 * smoothness) * scaled_distance;
  if (smoothness == 0.5) return std::exp(-x);
  if (smoothness == 1.5) return (1 + x) * std::exp(-x);
  if (smoothness == 2.5) return (1 + x + x * x / 3) * std::exp(-x);
  if (x > 700) return 0;
  const double power = std::pow(x / 2, smoothness);
  if (power < 1e-250) return 1;
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return 2 * power * boost::math::cyl_bessel_k(smoothness, x, InDouble()) / std::tgamma(smoothness);
}

double shape_of(const Kernel& kernel, double scaled) {
  return kernel.type == Kernel::Type::matern
             ? matern(kernel.smoothness, scaled)
             : std::exp(kernel.type == Kernel::Type::gaussian ? -scaled * scaled : -scaled);
}

}  // namespace

double correlation(const Kernel& kernel, double distance) {
  double smooth = kernel.parts.empty() ? shape_of(kernel, distance / kernel.range) : 0;
  for (const Kernel::Part& part : kernel.parts) smooth += part.share * shape_of(kernel, distance / part.range);
  return (1 - kernel.nugget) * smooth;
}

double correlation(const Kernel& kernel, const Locations& locations, Unit a, Unit b) {
  return a == b ? 1 : correlation(kernel, locations.straight_line(locations.distance(a, b)));
}

}  // namespace bml
