#include <cmath>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "diagnose/diagnostics.hpp"
#include "influence/refits.hpp"
#include "interval/joint_tests.hpp"
#include "linalg/whitening.hpp"
#include "method/methods.hpp"
#include "pairs/two_stage.hpp"

namespace bml {
namespace {

// At tuned's c: F = pi'Q pi / tr(VQ), where pi holds the excluded instruments' coefficients in the term's first stage,
// V is their jackknife covariance, and Q^-1 their block of Mhh^-1.
std::vector<InstrumentStrength> strengths(const Sample& sample) {
  const Basis& basis = sample.basis();
  const auto k = static_cast<Eigen::Index>(basis.columns());
  const auto endogenous = static_cast<Eigen::Index>(basis.endogenous_columns());
  const std::vector<Eigen::Index>& instruments = basis.instrument_columns();
  const Eigen::Index excluded = std::ssize(instruments) - (k - endogenous);
  const double tuning = fit_of(sample, Estimator::tuned).estimate[k];
  std::vector<InstrumentStrength> found;
  for (Eigen::Index term = k - endogenous; term < k; ++term) found.push_back({basis.names()[term]});
  if (std::isnan(tuning)) return found;

  const auto inverse_at = [&](const Matrix& metric) -> Matrix {
    const Matrix root = whiten(metric(instruments, instruments)).directions;
    return root * root.transpose();
  };
  const Refit first_stages = [&](const Sums& sums) {
    const Matrix metric = metric_at(Moments::of(sums), tuning);
    const Matrix slopes = inverse_at(metric).bottomRows(excluded) * Matrix(metric(instruments, Eigen::seqN(0, k))) *
                          basis.inverse_transform().rightCols(endogenous);
    return Fit{Status::ok, slopes.reshaped()};
  };
  const BlockSums& moments = resampling_of(sample, Estimator::tuned, Partition::blocks).sums;
  const Vector slopes = first_stages(*moments.total).estimate;
  const Matrix covariance = jackknife_over({moments, first_stages}, {}).covariance;
  const Matrix root =
      whiten(inverse_at(metric_at(Moments::of(*moments.total), tuning)).bottomRightCorner(excluded, excluded))
          .directions;
  for (Eigen::Index term = 0; term < endogenous; ++term) {
    const Eigen::Index first = term * excluded;
    found[term].effective_f = (root.transpose() * slopes.segment(first, excluded)).squaredNorm() /
                              (root.transpose() * covariance.block(first, first, excluded, excluded) * root).trace();
  }
  return found;
}

void note_rho(Result& result, std::size_t term) {
  const Estimate& rho = result.methods[result.headline].terms[term];
  if (!(std::abs(rho.estimate) >= 1) || rho.status == Status::unbounded) return;
  result.warnings.push_back(
      {"explosive_lag", fmt::format("rho is {:.3f}, outside -1 to 1, so the model has no equilibrium and no impacts. "
                                    "Add what the model lacks, such as lag(x) terms or a trend, or drop the lag.",
                                    rho.estimate)});
}

// Intervals on blocks or tiles hold however weak the instruments are, and then only the estimate is in doubt.
void note_weak_instruments(const Sample& sample, Result& result) {
  const MethodResult& headline = result.methods[result.headline];
  const bool is_inverted =
      (uses_blocks(headline.method) || uses_tiles(headline.method)) && !spec_of(headline.method.interval).draws_blocks;
  const bool is_unbounded = std::ranges::count(headline.terms, Status::unbounded, &Estimate::status) > 0;
  std::vector<std::string> weak;
  for (const InstrumentStrength& one : result.instruments.strength) {
    if (is_unbounded || one.effective_f < (is_inverted ? 10 : 40))
      weak.push_back(fmt::format("{} (F = {:.1f})", one.term, one.effective_f));
  }
  if (weak.empty()) return;
  result.warnings.push_back(
      {"weak_instruments",
       fmt::format(
           "The instruments are weak for {}. {}. Add {}.", listed(weak, 4),
           is_unbounded  ? "The data cannot bound the interval, and the estimate means nothing"
           : is_inverted ? "The estimate leans toward least squares, so report the limits, which hold, and not the se"
                         : "The headline's intervals run short, where those of adaptive hold",
           sample.has(Feature::spatial_lag) ? "predictors that explain more of the response, or stronger instruments"
                                            : "stronger instruments")});
}

}  // namespace

JointTest overidentification_test(const Sample& sample) {
  JointTest test{.name = "overidentification", .note = "there are no more instruments than endogenous terms"};
  if (!sample.is_endogenous()) return test;
  const InstrumentStart& start = sample.start();
  if (start.fit.status != Status::ok) test.note = "the fit to every edge failed";
  if (start.free_moments.size() == 0) return test;
  return wald_test(test.name, start.free_moments, start.covariance,
                   {.blocks = static_cast<double>(sample.plan().blocks().count)});
}

InstrumentChecks instrument_checks(const Sample& sample) {
  if (!sample.is_endogenous()) return {};
  const Vector& start = sample.start().fit.estimate;
  return {strengths(sample), overidentification_test(sample), {start.begin(), start.end()}};
}

void add_instrument_warnings(const Sample& sample, Result& result) {
  const Basis& basis = sample.basis();
  const bool has_lag = sample.plan().options().spatial_lag;
  if (basis.endogenous_columns() == 0) return;
  if (const std::vector<std::string>& dropped = sample.start().dropped_instruments; !dropped.empty()) {
    result.notes.push_back(
        fmt::format("These instruments add nothing to the predictors, the effects and the earlier "
                    "instruments, and are not used: {}.",
                    listed(dropped, 5)));
  }
  note_weak_instruments(sample, result);
  const bool is_empty = result.methods[result.headline].terms[basis.columns() - 1].status == Status::empty;
  if (const double p_value = result.instruments.overidentification.p_value; p_value < 0.05 || is_empty) {
    result.warnings.push_back(
        {"overidentification",
         fmt::format(
             "The instruments disagree about the slopes (p = {:.1g}), so some are not valid{}. {}", p_value,
             is_empty ? ", and no value fits them all" : "",
             has_lag
                 ? "Add lag(x) terms, or a variable that varies smoothly in space, before you read rho as a spill-over."
                 : "Drop those that may affect the response directly.")});
  }
  if (has_lag) note_rho(result, basis.columns() - 1);
}

}  // namespace bml
