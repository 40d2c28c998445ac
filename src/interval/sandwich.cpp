// Covariances from the rows' scores: `robust`, which is HC1, and Conley's.
#include "interval/symmetric.hpp"

namespace bml {
namespace {

// `products` is the sum of K_ij s_i s_j' over the rows' scores s.
Intervals sandwich_intervals(const IntervalTask& task, const RowInfluence& rows, const Matrix& products) {
  const double correction = static_cast<double>(task.plan.rows().size()) / rows.residual_df;
  const Matrix covariance = correction * rows.transform * products * rows.transform.transpose();
  return symmetric_intervals(task, covariance, {.residual_df = task.fit.residual_df});
}

Intervals build_robust(const IntervalTask& task) {
  const RowInfluence rows = task.influence.by_row();
  const auto products_of = [&](Chunk chunk) -> Matrix {
    Matrix own(rows.transform.cols(), chunk.end - chunk.begin);
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) rows.write_score(unit, own.col(unit - chunk.begin).data());
    return own * own.transpose();
  };
  return sandwich_intervals(task, rows, sum_by_chunks(task.plan.rows().size(), rows.transform.cols(), products_of));
}

Intervals build_conley(const IntervalTask& task) {
  const RowInfluence rows = task.influence.by_row();
  const InferenceOptions& options = task.plan.options().inference;
  return sandwich_intervals(task, rows,
                            near_products(task.plan.rows().locations, rows.transform.cols(), rows.write_score,
                                          options.cutoff.value_or(0), options.kernel));
}

}  // namespace

IntervalSpec robust_interval() {
  return {.build = build_robust, .source = VarianceSource::rows, .standing = IntervalSpec::Standing::too_short};
}

IntervalSpec conley_interval() {
  return {
      .build = build_conley,
      .source = VarianceSource::rows,
      .support = {
          .takes = Features::all() - Features{Feature::no_coordinates},
          .advice = {{Feature::no_coordinates,
                      "With no coordinates there are no distances. Give data.coordinates, or use ols/jackknife."}}}};
}

}  // namespace bml
