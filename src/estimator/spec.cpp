#include "estimator/spec.hpp"

#include "evidence/evidence.hpp"

namespace bml {

const EstimatorSpec& spec_of(Estimator estimator) {
#define BML_ENTRY(name) name##_estimator(),
  static const std::array table{BML_ESTIMATORS(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(estimator));
}

const std::vector<Term>& other_terms_of(Estimator estimator, Family family) {
  const auto& own = spec_of(estimator).own_terms;
  return own ? *own : spec_of(family).parameters;
}

std::vector<Term> terms_of(Estimator estimator, Family family, const std::vector<std::string>& coefficients) {
  const std::vector<Term>& others = other_terms_of(estimator, family);
  std::vector<Term> terms;
  terms.reserve(coefficients.size() + others.size());
  for (const std::string& name : coefficients) terms.push_back({name});
  terms.insert(terms.end(), others.begin(), others.end());
  return terms;
}

Estimator resampled_as(Estimator estimator) { return spec_of(estimator).resampled_as.value_or(estimator); }

const ModelFit& fit_of(const Evidence& evidence, Estimator estimator) {
  return evidence.once([&] { return spec_of(estimator).fit(evidence); }, static_cast<std::size_t>(estimator));
}

Resampling resampling_of(const Evidence& evidence, Estimator estimator, Partition partition) {
  return spec_of(resampled_as(estimator)).resampling(evidence, partition);
}

}  // namespace bml
