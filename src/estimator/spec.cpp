#include "estimator/spec.hpp"

#include "sample/sample.hpp"

namespace bml {

bool EstimatorSpec::supplies(VarianceSource source) const {
  switch (source) {
    case VarianceSource::codings: return is_mean_of_codings;
    case VarianceSource::blocks:
    case VarianceSource::tiles: return resampling != nullptr || resampled_as.has_value();
    case VarianceSource::rows: return row_influence != nullptr;
    default: return own_covariance == source;
  }
}

const EstimatorSpec& spec_of(Estimator estimator) {
#define BML_ENTRY(name) name##_estimator(),
  static const std::array table{BML_ESTIMATORS(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(estimator));
}

bool suits(Estimator estimator, Family family) {
  const Support& support = spec_of(estimator).support;
  return support.admits(spec_of(family).features + (support.needs - family_features));
}

std::vector<Term> other_terms_of(Estimator estimator, const Options& options) {
  if (const auto& own = spec_of(estimator).own_terms) return *own;
  std::vector<Term> terms = spec_of(options.family).parameters;
  for (Term& term : terms) {
    if (term.scale == Scale::atanh)
      term.scale = Scale::correlation(static_cast<double>(options.codings.group_size - 1));
    if (term.is_held_as_kappa && options.df) term.kind = Term::Kind::setting;
  }
  return terms;
}

std::vector<Term> terms_of(Estimator estimator, const Options& options, const std::vector<std::string>& coefficients) {
  const std::vector<Term> others = other_terms_of(estimator, options);
  std::vector<Term> terms;
  terms.reserve(coefficients.size() + others.size());
  for (const std::string& name : coefficients) terms.push_back({name});
  terms.insert(terms.end(), others.begin(), others.end());
  return terms;
}

Estimator resampled_as(Estimator estimator) { return spec_of(estimator).resampled_as.value_or(estimator); }

const ModelFit& fit_of(const Sample& sample, Estimator estimator) {
  return sample.once([&] { return spec_of(estimator).fit(sample); }, static_cast<std::size_t>(estimator));
}

Resampling resampling_of(const Sample& sample, Estimator estimator, Partition partition) {
  return spec_of(resampled_as(estimator)).resampling(sample, partition);
}

Linearization linearization_of(const Sample& sample, Estimator estimator) {
  const Estimator resampled = resampled_as(estimator);
  const auto linearize = spec_of(resampled).linearization;
  if (linearize == nullptr || !sample.has(Feature::non_gaussian)) return {sample, resampled};
  return linearize(sample);
}

}  // namespace bml
