#include "core/distributions.hpp"

#include <cmath>
#include <numbers>

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace bml {
namespace {

namespace math = boost::math;

// Long double differs between processors, and is slow.
using InDouble = math::policies::policy<math::policies::promote_double<false>>;
using StudentT = math::students_t_distribution<double, InDouble>;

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
  return 2 * (std::isnan(df) ? normal_cdf(-std::abs(statistic)) : cdf(StudentT(df), -std::abs(statistic)));
}

double f_upper_tail(double statistic, double df1, double df2) {
  if (!std::isfinite(statistic)) return std::isnan(statistic) ? statistic : 0;
  if (statistic <= 0) return 1;
  if (std::isnan(df2)) return cdf(complement(math::chi_squared_distribution<double, InDouble>(df1), statistic * df1));
  return cdf(complement(math::fisher_f_distribution<double, InDouble>(df1, df2), statistic));
}

}  // namespace bml
