#include "resample/evidence.hpp"

#include "estimate/least_squares.hpp"
#include "resample/bootstrap.hpp"
#include "resample/intervals.hpp"
#include "resample/lost_terms.hpp"
#include "resample/tuning.hpp"

namespace bml {

const CodingFits& Evidence::codings() const {
  return codings_.get([&] { return CodingFits(plan_, basis_); });
}

// A study that keeps its codings and asks only for `pooled` need not fit each of them.
const Pairing& Evidence::pairing() const { return plan_.keeps_codings() ? *plan_.pairing() : *codings().pairing; }

const ModelFit& Evidence::fit(Estimator estimator) const {
  return fits_.get(estimator, [&] { return estimate(estimator); });
}

ModelFit Evidence::estimate(Estimator estimator) const {
  const std::size_t parameters = basis_.columns() + 2;
  // What absorbing leaves of the errors is smaller than they are, by the degrees of freedom that it takes.
  const auto less_absorbed = [&](ModelFit fit) {
    if (fit.covariance.size() > 0)
      fit.covariance.topLeftCorner(basis_.columns(), basis_.columns()) /= 1 - absorbed_share();
    return fit;
  };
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
    case Estimator::sem_ml: return less_absorbed(fit_sem_ml(sem_moments(), basis_, plan_.log_determinant()));
    case Estimator::sem_gmm: return less_absorbed(fit_sem_gmm(sem_moments(), basis_));
  }
  throw std::logic_error("unknown estimator");
}

const SemMoments& Evidence::sem_moments() const {
  return sem_moments_.get([&] { return SemMoments(basis_, plan_.space().neighbors); });
}

double Evidence::absorbed_share() const {
  return static_cast<double>(frame_.absorbed_effects) / static_cast<double>(plan_.space().size());
}

const BlockMoments& Evidence::moments(Estimator estimator) const {
  return moments_.get(estimator, [&] {
    if (estimator == Estimator::pooled) return BlockMoments::of_pairs(basis_.rows(), pairing().pairs, plan_.blocks());
    if (estimator == Estimator::tuned) return BlockMoments::of_pairs(basis_.rows(), plan_.edges(), plan_.blocks());
    return BlockMoments::of_units(basis_.rows(), plan_.blocks());
  });
}

Refit Evidence::refit(Estimator estimator) const {
  if (estimator == Estimator::tuned) {
    const double tuning = tuning_.get([&] { return choose_tuning(plan_, basis_, frame_.intercept); });
    return [this, tuning](const Moments& part) { return fit_tuned(part, basis_, tuning); };
  }
  if (estimator == Estimator::ols) {
    return [this](const Moments& part) -> Fit { return fit_least_squares(part, basis_, absorbed_share()); };
  }
  return [this](const Moments& part) { return estimate_pairs(part, basis_); };
}

const std::vector<std::size_t>& Evidence::lost_terms() const {
  return lost_terms_.get([&] { return terms_lost_with(plan_.blocks()); });
}

std::vector<std::size_t> Evidence::terms_lost_with(const Blocks& blocks) const {
  if (!frame_.absorbed_groups.empty())
    return terms_lost_beside_effects(frame_, basis_, plan_.space().locations, blocks);
  if (&blocks == &plan_.blocks()) return terms_lost_with_a_block(moments(Estimator::ols), basis_);
  return terms_lost_with_a_block(BlockMoments::of_units(basis_.rows(), blocks), basis_);
}

const Jackknife& Evidence::jackknife(Estimator estimator) const {
  estimator = resampled_as(estimator);

  return jackknives_.get(estimator, [&] { return Jackknife(moments(estimator), refit(estimator), lost_terms()); });
}

const Matrix& Evidence::bootstrap(Estimator estimator) const {
  estimator = resampled_as(estimator);
  return bootstraps_.get(estimator, [&] {
    const StreamKey key = StreamKey(plan_.options().seed).with("bootstrap").with(replication_);
    return bootstrap_replicates(moments(estimator), refit(estimator), key, plan_.options());
  });
}

Jackknife Evidence::pooled_jackknife(const Blocks& blocks) const {
  return {BlockMoments::of_pairs(basis_.rows(), pairing().pairs, blocks), refit(Estimator::pooled),
          terms_lost_with(blocks)};
}

}  // namespace bml
