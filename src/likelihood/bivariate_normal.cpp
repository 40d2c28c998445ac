#include "likelihood/bivariate_normal.hpp"

#include <algorithm>
#include <cmath>

#include <boost/math/quadrature/gauss.hpp>

#include "math/distributions.hpp"

namespace bml {
namespace {

// Calls visit(node, weight) for the 10-point Gauss-Legendre rule on each of several equal subintervals.
template <class Visit>
void each_node(double low, double high, double least_panels, Visit visit) {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  const auto panels = static_cast<int>(std::max(least_panels, std::ceil(2 * std::abs(high - low))));
  const double half = (high - low) / (2 * panels);
  for (int panel = 0; panel < panels; ++panel) {
    for (std::size_t node = 0; node < Rule::abscissa().size(); ++node) {
      for (const double side : {-1.0, 1.0})
        visit(low + half * (2 * panel + 1 + side * Rule::abscissa()[node]), half * Rule::weights()[node]);
    }
  }
}

// The integral is taken up from correlation -1, so that every term is positive, and only where the exponent
// G(u) = a exp(2u) + b exp(-2u) is within 40 of its least.
double log_tail_probability(double h, double k, double w) {
  const double a = (h - k) * (h - k) / 8 + 1e-30;
  const double b = (h + k) * (h + k) / 8 + 1e-30;
  const double peak = std::min(std::exp(2 * w), std::sqrt(b / a));
  const double least = a * peak + b / peak;
  const double root = least + 40 + std::sqrt((least + 40) * (least + 40) - 4 * a * b);
  double area = 0;
  each_node(std::log(2 * b / root) / 2, std::min(w, std::log(root / (2 * a)) / 2), 8, [&](double u, double weight) {
    const double grown = std::exp(u);
    area += 2 * weight * std::exp(least - a * grown * grown - b / (grown * grown)) / (grown + 1 / grown);
  });
  const double of_integral = std::log(area / BivariateNormal::two_pi) - least - (h * h + k * k) / 4;
  if (h + k <= 0) return of_integral;
  const double top = log_normal_cdf(std::min(h, k));
  const double at_minus_one = top + std::log(1e-300 - std::expm1(log_normal_cdf(-std::max(h, k)) - top));
  return std::max(of_integral, at_minus_one) + std::log1p(std::exp(-std::abs(of_integral - at_minus_one)));
}

}  // namespace

BivariateNormal::BivariateNormal(double atanh_psi) : z(atanh_psi), psi(std::tanh(z)), stretch(std::cosh(z)) {
  each_node(0, z, 1, [&](double u, double weight) {
    nodes.push_back({-std::cosh(u) * std::cosh(u) / 2, std::sinh(u) * std::cosh(u), weight / (two_pi * std::cosh(u))});
  });
}

std::array<double, 4> BivariateNormal::in_tail(double h, double k, double sign) const {
  const double log_p = log_tail_probability(h, k, sign * z);
  const double k_given_h = stretch * (k - sign * psi * h);
  const double h_given_k = stretch * (h - sign * psi * k);
  const double log_root = std::log(two_pi) / 2;
  return {log_p, std::exp(log_normal_cdf(k_given_h) - h * h / 2 - log_root - log_p),
          std::exp(log_normal_cdf(h_given_k) - k * k / 2 - log_root - log_p),
          stretch * std::exp(-(h * h + k_given_h * k_given_h) / 2 - 2 * log_root - log_p)};
}

}  // namespace bml
