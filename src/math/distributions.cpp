#include "math/distributions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace bml {
namespace {

namespace math = boost::math;

// Keeps Boost from computing in long double, which is slow and differs between processors.
using InDouble = math::policies::policy<math::policies::promote_double<false>>;
using StudentT = math::students_t_distribution<double, InDouble>;

constexpr std::size_t most_summed_df = 256;

// P(|T| > t) for whole degrees of freedom is 1 less a short series (Abramowitz and Stegun 26.7.3 and 26.7.4). That is
// ten times quicker than the incomplete beta function, and keeps its digits outside the far tails.
double summed_two_sided_p(double t, std::size_t df) {
  static constexpr auto coefficients = [] {
    std::array<double, most_summed_df> all{1, 1};
    for (std::size_t power = 2; power < all.size(); ++power)
      all[power] = all[power - 2] * static_cast<double>(power - 1) / static_cast<double>(power);
    return all;
  }();
  const double root = std::sqrt(static_cast<double>(df));
  const double squared_cosine = static_cast<double>(df) / (static_cast<double>(df) + t * t);
  double series = 0;
  for (std::size_t power = df; power >= 2; power -= 2) series = series * squared_cosine + coefficients[power - 2];
  if (df % 2 == 0) return 1 - t / root * std::sqrt(squared_cosine) * series;
  return 1 - 2 * std::numbers::inv_pi * (std::atan(t / root) + t / root * squared_cosine * series);
}

}  // namespace

double normal_cdf(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

double normal_quantile(double probability) {
  return quantile(math::normal_distribution<double, InDouble>(), probability);
}

double t_quantile(double probability, double df) {
  return std::isnan(df) ? normal_quantile(probability) : quantile(StudentT(df), probability);
}

double two_sided_p(double statistic, double df) {
  if (std::isnan(statistic)) return statistic;
  if (std::abs(statistic) < 3.5 && df >= 1 && df <= most_summed_df && df == std::floor(df))
    return summed_two_sided_p(std::abs(statistic), static_cast<std::size_t>(df));
  return 2 * (std::isnan(df) ? normal_cdf(-std::abs(statistic)) : cdf(StudentT(df), -std::abs(statistic)));
}

double f_upper_tail(double statistic, double df1, double df2) {
  if (!std::isfinite(statistic)) return std::isnan(statistic) ? statistic : 0;
  if (statistic <= 0) return 1;
  if (std::isnan(df2)) return cdf(complement(math::chi_squared_distribution<double, InDouble>(df1), statistic * df1));
  return cdf(complement(math::fisher_f_distribution<double, InDouble>(df1, df2), statistic));
}

// By Imhof's formula it is 1/2 + 1/pi times the integral over log(u) of Im prod(1 - i weight u)^(-1/2). That is smooth
// and dies out on both sides, so the trapezoid rule is all but exact.
double positive_form_chance(std::span<const double> weights) {
  double largest = 0;
  for (const double weight : weights) largest = std::max(largest, std::abs(weight));
  if (!(largest > 0)) return 0;
  constexpr double step = 0.3;
  double sum = 0;
  for (int node = -100; node <= 200; ++node) {
    const double u = std::exp(step * node) / largest;
    double angle = 0;
    double size = 1;
    for (const double weight : weights) {
      angle += std::atan(weight * u) / 2;
      size *= 1 + weight * u * weight * u;
    }
    if (size > 1e56) break;
    sum += std::sin(angle) / std::sqrt(std::sqrt(size));
  }
  return std::clamp(0.5 + step * sum / std::numbers::pi, 0.0, 1.0);
}

double normal_density(double x) { return std::exp(-x * x / 2) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2); }

double log_normal_cdf(double x) {
  if (x > -30) return x > 0 ? std::log1p(-normal_cdf(-x)) : std::log(normal_cdf(x));
  const double u = 1 / (x * x);
  return -x * x / 2 - std::log(-x * std::numbers::sqrt2 / std::numbers::inv_sqrtpi) +
         std::log1p(-u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u)))));
}

double log_factorial(double x) { return x == 0 || x == 1 ? 0 : math::lgamma(x + 1, InDouble()); }

double poisson_quantile(double probability, double mean) {
  // The sum starts nine standard deviations below the mean, under which the mass is negligible.
  double count = std::max(0.0, std::floor(mean - 9 * std::sqrt(mean)));
  double mass = std::exp((count == 0 ? 0 : count * std::log(mean)) - mean - log_factorial(count));
  double below = mass;
  while (below < probability && (count < mean || mass > 1e-17)) {
    mass *= mean / ++count;
    below += mass;
  }
  return count;
}

}  // namespace bml
