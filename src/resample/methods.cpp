#include "resample/methods.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "core/wording.hpp"
#include "resample/bootstrap.hpp"
#include "resample/bootstrap_tail.hpp"
#include "resample/intervals.hpp"
#include "resample/joint_tests.hpp"

namespace bml {
namespace {

class MethodBuilder {
 public:
  MethodBuilder(const Evidence& evidence, Method method)
      : evidence_(evidence),
        method_(method),
        fit_(evidence.fit(method.estimator)),
        terms_(terms_of(method.estimator, evidence.basis().names())),
        level_(evidence.plan().options().inference.level) {}

  MethodResult build(std::vector<Warning>& warnings) {
    if (fit_.status != Status::ok) {
      MethodResult result{method_};
      for (const Term& term : terms_) result.terms.push_back({term.name, fit_.status});
      return result;
    }
    switch (method_.interval) {
      case Interval::fisher: return symmetric(fit_.covariance, {});
      case Interval::fisher_diagonal: return fisher_diagonal();
      case Interval::classical: return classical();
      case Interval::spread: return spread();
      case Interval::jackknife: return jackknife();
      default: return bootstrap(warnings);
    }
  }

 private:
  MethodResult result(std::vector<Estimate> rows, const Matrix& covariance) const {
    Matrix mirrored = covariance.selfadjointView<Eigen::Lower>();
    for (std::size_t term = 0; term < terms_.size(); ++term) {
      if (terms_[term].scale != Scale::fixed) continue;
      rows[term] = {.term = terms_[term].name, .estimate = fit_.estimate[term]};
      mirrored.row(term).setConstant(missing);
      mirrored.col(term).setConstant(missing);
    }
    return {method_, std::move(rows), {mirrored.data(), mirrored.data() + mirrored.size()}, {}, fit_.loglik};
  }

  MethodResult symmetric(const Matrix& covariance, Reference reference) const {
    const double df = std::isnan(reference.blocks) ? reference.residual_df : reference.blocks - 1;
    MethodResult built = result(symmetric_intervals(terms_, fit_.estimate, covariance, df, level_), covariance);
    built.tests = joint_tests(evidence_.frame(), fit_.estimate, covariance, reference);
    return built;
  }

  // The paper's Theorem 2, which inverts the diagonal of the information matrix and so understates the variance of psi.
  MethodResult fisher_diagonal() {
    const Eigen::Index psi = fit_.estimate.size() - 1;
    Matrix covariance = fit_.covariance;
    covariance(psi, psi) /= 1 + fit_.estimate[psi] * fit_.estimate[psi];
    covariance(psi, psi - 1) = covariance(psi - 1, psi) = 0;
    terms_[psi].scale = Scale::linear;
    return symmetric(covariance, {});
  }

  MethodResult classical() const {
    if (method_.estimator != Estimator::ols) return symmetric(fit_.covariance, {});
    const std::size_t df =
        evidence_.plan().space().size() - evidence_.basis().columns() - evidence_.frame().absorbed_effects;
    return symmetric(fit_.covariance, {.residual_df = static_cast<double>(df)});
  }

  MethodResult spread() const {
    const Matrix estimates = evidence_.codings().estimates();
    return result(spread_intervals(terms_, estimates, level_),
                  scatter(estimates) / static_cast<double>(estimates.rows() - 1));
  }

  MethodResult jackknife() const {
    const Jackknife& jackknife = evidence_.jackknife(method_.estimator);
    MethodResult built = symmetric(jackknife.covariance, {.blocks = static_cast<double>(jackknife.replicates.rows())});
    for (std::size_t term = 0; term < terms_.size(); ++term) built.terms[term].status = jackknife.status[term];
    return built;
  }

  MethodResult bootstrap(std::vector<Warning>& warnings) const {
    const BootstrapSample sample{evidence_.bootstrap(method_.estimator),
                                 evidence_.fit(Evidence::resampled_as(method_.estimator)).estimate,
                                 evidence_.jackknife(method_.estimator)};
    BootstrapIntervals intervals = bootstrap_intervals(method_.interval, terms_, fit_.estimate, sample, level_);
    if (intervals.thinnest_tail < least_tail_draws) {
      warnings.push_back(
          {"thin_bootstrap_tail",
           fmt::format("{}: a tail holds only {:.1f} of the {} draws, under {}, so its limit is noisy. "
                       "Raise inference.bootstrap_draws.",
                       name(method_), intervals.thinnest_tail, grouped(sample.replicates.rows()), least_tail_draws)});
    }
    if (intervals.failed_draws > 0) {
      warnings.push_back(
          {"failed_bootstrap_draws",
           fmt::format(
               "{}: up to {} of the {} draws could not estimate a term, and its interval leaves them out. A few are "
               "harmless, and usual with little data. If they are many, merge or drop rare dummies.",
               name(method_), grouped(intervals.failed_draws), grouped(sample.replicates.rows()))});
    }
    return result(std::move(intervals.rows), intervals.covariance);
  }

  const Evidence& evidence_;
  Method method_;
  const ModelFit& fit_;
  std::vector<Term> terms_;
  double level_;
};

}  // namespace

MethodResult apply_method(const Evidence& evidence, Method method, std::vector<Warning>& warnings) {
  return MethodBuilder(evidence, method).build(warnings);
}

}  // namespace bml
