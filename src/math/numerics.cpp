#include "math/numerics.hpp"

#include <cmath>
#include <cstdint>
#include <limits>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

namespace bml {

double root_between(const std::function<double(double)>& function, double low, double high) {
  const double at_low = function(low);
  const double at_high = function(high);
  if (!(low < high) || (at_low < 0) == (at_high < 0)) return std::abs(at_low) < std::abs(at_high) ? low : high;
  std::uintmax_t most_steps = 100;
  const auto [left, right] = boost::math::tools::toms748_solve(
      function, low, high, at_low, at_high, boost::math::tools::eps_tolerance<double>(45), most_steps);
  return (left + right) / 2;
}

double minimum_between(const std::function<double(double)>& function, double low, double high) {
  return boost::math::tools::brent_find_minima(function, low, high, std::numeric_limits<double>::digits / 2).first;
}

double integral(const std::function<double(double)>& function, double low, double high) {
  return boost::math::quadrature::gauss<double, 40>::integrate(function, low, high);
}

}  // namespace bml
