#include "resample/evidence.hpp"

#include "estimate/least_squares.hpp"
#include "resample/bootstrap.hpp"
#include "resample/intervals.hpp"
#include "resample/tuning.hpp"

namespace bml {
namespace {

template <class Value, class Compute>
const Value& remembered(std::map<Estimator, Value>& values, Estimator estimator, Compute compute) {
  const auto known = values.find(estimator);
  return known != values.end() ? known->second : values.emplace(estimator, compute()).first->second;
}

}  // namespace

const CodingFits& Evidence::codings() {
  if (!codings_) codings_.emplace(plan_, basis_);
  return *codings_;
}

// A study that keeps its codings and asks only for `pooled` need not fit each of them.
const Pairing& Evidence::pairing() { return plan_.keeps_codings() ? *plan_.pairing() : *codings().pairing; }

const ModelFit& Evidence::fit(Estimator estimator) {
  return remembered(fits_, estimator, [&] { return estimate(estimator); });
}

ModelFit Evidence::estimate(Estimator estimator) {
  const std::size_t parameters = basis_.columns() + 2;
  switch (estimator) {
    case Estimator::single: return codings().first;
    case Estimator::besag: {
      const Matrix estimates = codings().estimates();
      if (estimates.rows() == 0) return {Fit::failed(Status::too_few_codings, parameters)};
      return {{Status::ok, column_means(estimates)}};
    }
    case Estimator::pooled:
      if (pairing().pairs.size() < parameters) return {Fit::failed(Status::too_few_pairs, parameters)};
      return {refit(estimator)(moments(estimator).total)};
    case Estimator::tuned: return {refit(estimator)(moments(estimator).total)};
    case Estimator::ols: return fit_least_squares(moments(estimator).total, basis_, absorbed_share());
    case Estimator::sem_ml: return fit_sem_ml(sem_moments(), basis_, plan_.log_determinant());
    case Estimator::sem_gmm: return fit_sem_gmm(sem_moments(), basis_);
  }
  throw std::logic_error("unknown estimator");
}

const SemMoments& Evidence::sem_moments() {
  if (!sem_moments_) sem_moments_.emplace(basis_, plan_.space().neighbors);
  return *sem_moments_;
}

double Evidence::absorbed_share() const {
  return static_cast<double>(frame_.absorbed_effects) / static_cast<double>(plan_.space().size());
}

const BlockMoments& Evidence::moments(Estimator estimator) {
  return remembered(moments_, estimator, [&] {
    if (estimator == Estimator::pooled) return BlockMoments::of_pairs(basis_.rows(), pairing().pairs, plan_.blocks());
    if (estimator == Estimator::tuned) return BlockMoments::of_pairs(basis_.rows(), plan_.edges(), plan_.blocks());
    return BlockMoments::of_units(basis_.rows(), plan_.blocks());
  });
}

Refit Evidence::refit(Estimator estimator) {
  if (estimator == Estimator::tuned) {
    if (!tuning_) tuning_ = choose_tuning(plan_, basis_, frame_.intercept);
    return [this](const Moments& part) { return fit_tuned(part, basis_, *tuning_); };
  }
  if (estimator == Estimator::ols) {
    return [this](const Moments& part) -> Fit { return fit_least_squares(part, basis_, absorbed_share()); };
  }
  return [this](const Moments& part) { return estimate_pairs(part, basis_); };
}

const std::vector<std::size_t>& Evidence::lost_terms() {
  if (!lost_terms_) lost_terms_ = terms_lost_with_a_block(moments(Estimator::ols), basis_);
  return *lost_terms_;
}

const Jackknife& Evidence::jackknife(Estimator estimator) {
  estimator = resampled_as(estimator);

  return remembered(jackknives_, estimator,
                    [&] { return Jackknife(moments(estimator), refit(estimator), lost_terms()); });
}

const Matrix& Evidence::bootstrap(Estimator estimator) {
  estimator = resampled_as(estimator);
  return remembered(bootstraps_, estimator, [&] {
    const StreamKey key = StreamKey(plan_.options().seed).with("bootstrap").with(replication_);
    return bootstrap_replicates(moments(estimator), refit(estimator), key, plan_.options());
  });
}

Jackknife Evidence::pooled_jackknife(const Blocks& blocks) {
  const auto lost = terms_lost_with_a_block(BlockMoments::of_units(basis_.rows(), blocks), basis_);
  return {BlockMoments::of_pairs(basis_.rows(), pairing().pairs, blocks), refit(Estimator::pooled), lost};
}

}  // namespace bml
