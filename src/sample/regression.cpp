#include "sample/regression.hpp"

#include <Eigen/Eigenvalues>

#include "core/fail.hpp"
#include "pairs/two_stage.hpp"
#include "sample/lag_variables.hpp"
#include "sample/sample.hpp"

namespace bml {

InstrumentStart::InstrumentStart(const BlockSums& edge_moments, const Basis& basis)
    : fit(fit_pairs_with_instruments(Moments::of(*edge_moments.total), basis, false)),
      dropped_instruments(basis.dropped_instruments()) {
  const auto k = static_cast<Eigen::Index>(basis.columns());
  const std::vector<Eigen::Index>& instruments = basis.instrument_columns();
  const Eigen::Index spare = std::ssize(instruments) - k;
  if (fit.status != Status::ok || spare == 0) return;

  const double psi = fit.estimate[k + 1];
  const Matrix total = metric_at(Moments::of(*edge_moments.total), psi);
  const Vector weights = TwoStage(total, basis).residual_weights();
  const Matrix with_regressors = total(instruments, Eigen::seqN(0, k));
  const Matrix free = Eigen::SelfAdjointEigenSolver<Matrix>(with_regressors * with_regressors.transpose())
                          .eigenvectors()
                          .leftCols(spare);
  const auto moments_of = [&](const Matrix& metric) -> Vector {
    return free.transpose() * Vector(Vector(metric * weights)(instruments));
  };
  Matrix by_block(edge_moments.blocks.size(), spare);
  for (Eigen::Index block = 0; block < by_block.rows(); ++block)
    by_block.row(block) = moments_of(metric_at(Moments::of(*edge_moments.blocks[block]), psi));
  free_moments = moments_of(total);
  covariance = static_cast<double>(by_block.rows()) / static_cast<double>(by_block.rows() - 1) * scatter(by_block);
}

Regression regression_of(const Plan& plan, const Frame& frame) {
  const auto basis_with = [&](const LagColumns* lag) {
    Basis basis(frame, plan.rows().locations, plan.rows().panel.get(), lag);
    basis.set_response(frame.response);
    return basis;
  };
  if (!plan.options().spatial_lag) return {basis_with(nullptr)};

  const LagVariables variables(frame, plan.rows());
  LagColumns lag = variables.first_columns();
  std::optional<Basis> first = basis_with(&lag);
  // With other endogenous terms, X beta is not all that drives y, so the first instruments stay.
  if (first->endogenous_columns() > 1) return {std::move(*first)};
  lag.instruments.clear();
  InstrumentStart start = Sample(plan, frame, frame.response, *first).start();
  const std::size_t k = first->columns();
  first.reset();
  if (start.fit.status != Status::ok) {
    fail(
        "the first fit of the spatial lag, to every edge, failed with the status {}. Use more data, or predictors that "
        "vary more between neighbors.",
        name(start.fit.status));
  }
  lag.instruments.push_back(variables.best_instrument(start.fit.estimate.head(k)));
  return {basis_with(&lag), std::move(start)};
}

}  // namespace bml
