#include "resample/terms.hpp"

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

std::vector<Term> terms_of(Estimator estimator, const std::vector<std::string>& coefficients) {
  std::vector<Term> terms;
  terms.reserve(coefficients.size() + 2);
  for (const std::string& name : coefficients) terms.push_back({name});
  switch (estimator) {
    case Estimator::ols: terms.push_back({"sigma2", Scale::log}); break;
    case Estimator::tuned: terms.push_back({"tuning", Scale::fixed}); break;
    case Estimator::sem_ml:
    case Estimator::sem_gmm:
      terms.insert(terms.end(), {{"innovation_variance", Scale::log}, {"lambda", Scale::atanh}});
      break;
    default: terms.insert(terms.end(), {{"sigma2", Scale::log}, {"psi", Scale::atanh}});
  }
  return terms;
}

}  // namespace bml
