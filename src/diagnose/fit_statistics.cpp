#include <algorithm>
#include <cmath>

#include "absorb/absorber.hpp"
#include "core/pages.hpp"
#include "diagnose/diagnostics.hpp"
#include "estimator/spec.hpp"
#include "linalg/products.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

bool absorbs_effects(const Frame& frame) { return features_of(frame).has(Feature::absorbed_effects); }

// Empty where a caller swept the response and did not keep it.
const std::vector<double>& observed_response(const Frame& frame) {
  return absorbs_effects(frame) ? frame.response_before_sweep : frame.response;
}

double total_squares(const std::vector<double>& values, const std::vector<double>& weights, bool is_centered) {
  if (values.empty()) return missing;
  const Eigen::Map<const Eigen::ArrayXd> y(values.data(), values.size());
  if (weights.empty()) return (y - (is_centered ? mean(values) : 0)).square().sum();
  const Eigen::Map<const Eigen::ArrayXd> w(weights.data(), weights.size());
  return (w * (y - (is_centered ? (w * y).sum() / w.sum() : 0)).square()).sum();
}

std::vector<EstimatorFit> estimator_fits(const Sample& sample, const std::vector<MethodResult>& methods) {
  const Frame& frame = sample.frame();
  const Basis& basis = sample.basis();
  const bool absorbs = absorbs_effects(frame);
  // As in R, a model without an intercept is measured against 0.
  const double overall = total_squares(observed_response(frame), frame.weights, frame.intercept || absorbs);
  const double within = absorbs ? total_squares(frame.response, frame.weights, false) : missing;
  std::vector<EstimatorFit> fits;
  const auto add = [&](Estimator estimator) {
    if (std::any_of(fits.begin(), fits.end(), [&](const EstimatorFit& one) { return one.estimator == estimator; }))
      return;
    EstimatorFit& row = fits.emplace_back(EstimatorFit{estimator});
    const ModelFit& fit = fit_of(sample, estimator);
    if (fit.status != Status::ok) return;
    // X and y are orthonormal in the basis.
    const double squares =
        (basis.response_scale() * basis.residual_weights(fit.estimate.head(basis.columns()))).squaredNorm();
    row.r_squared = 1 - squares / overall;
    row.within_r_squared = 1 - squares / within;
    // Sweeping before a spatial filter is not the likelihood of the model with dummies.
    const EstimatorSpec& spec = spec_of(estimator);
    if (!spec.supplies(VarianceSource::model_covariance) || (absorbs && spec.filters_errors)) return;
    row.loglik = fit.loglik;
    row.aic = 2 * (static_cast<double>(fit.estimate.size() + frame.absorbed_effects - (spec.is_exponential ? 1 : 0)) -
                   fit.loglik);
  };
  add(Estimator::ols);
  for (const MethodResult& method : methods) add(method.method.estimator);
  return fits;
}

// Writes the sum of the rows, each times its weight. Their length is even.
void add_weighted_rows(const std::vector<std::pair<const double*, double>>& rows, std::size_t length, double* result) {
  const auto add = [&]<int Count>(std::size_t at) {
    using Part = Eigen::Matrix<double, Count, 1>;
    Part sum = Part::Zero();
    for (const auto& [row, weight] : rows) sum += weight * Eigen::Map<const Part>(row + at);
    Eigen::Map<Part>(result + at) = sum;
    return Count;
  };
  for (std::size_t at = 0; at < length;) {
    at += length - at >= 12 ? add.operator()<12>(at) : length - at >= 4 ? add.operator()<4>(at) : add.operator()<2>(at);
  }
}

// With U = (W + W') / 2, and z = (x, e) in the basis.
struct LinkSums {
  LinkSums(const UnitRows& rows, const Space& space) {
    const std::vector<double> scales = row_scales(space);
    const std::size_t width = rows.width();
    // The three plain sums ride along in one more row.
    const Matrix sums = sum_by_chunks(rows.size(), width + 3, [&](Chunk chunk) {
      Matrix own(width, chunk.end - chunk.begin);
      Matrix lagged = Matrix::Zero(width, own.cols());
      Matrix part = Matrix::Zero(width + 3, width + 3);
      const std::size_t stored = rows.stored();
      const std::size_t first = width - stored;
      std::vector<std::pair<const double*, double>> links;
      std::vector<double> lag(rows.stride());
      for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
        double total = 0;
        double squares = 0;
        links.clear();
        space.each_link(unit, [&](Unit other, double value) {
          const double back = space.has_symmetric_values ? value : link_value(space, other, unit);
          const double weight = (scales[unit] * value + scales[other] * back) / 2;
          links.emplace_back(rows[other], weight);
          total += weight;
          squares += weight * weight;
        });
        add_weighted_rows(links, rows.stride(), lag.data());
        std::copy_n(lag.data(), stored, &lagged(first, unit - chunk.begin));
        std::copy_n(rows[unit], rows.stored(), &own(first, unit - chunk.begin));
        if (first > 0)
          lagged(0, unit - chunk.begin) = total * (own(0, unit - chunk.begin) = rows.constant().value_or(0));
        part(width, 0) += 2 * squares;
        part(width, 1) += scales[unit] > 0 ? 1 : 0;
      }
      part(width, 2) = lagged.topRows(width - 1).squaredNorm();
      part.topLeftCorner(width, width) = product_of(own, lagged.transpose());
      return part;
    });
    products = sums.topLeftCorner(width, width);
    trace = sums(width, 0);
    linked_units = sums(width, 1);
    lagged_squares = sums(width, 2);
  }

  // Z'UZ.
  Matrix products;
  // tr(W'W + WW).
  double trace;
  double linked_units;
  // The sum of the squares of UX.
  double lagged_squares;
};

// Cliff and Ord's moments for regression residuals, which in the basis have length 1.
void add_moran(const LinkSums& sums, bool has_moments, FitStatistics& statistics) {
  const Eigen::Index k = sums.products.rows() - 1;
  statistics.moran.statistic = sums.products(k, k);
  const double df = sums.linked_units - static_cast<double>(k);
  if (!has_moments || df <= 0) return;
  const Matrix of_predictors = sums.products.topLeftCorner(k, k);
  const double trace = of_predictors.trace();
  statistics.moran_expectation = -trace / df;
  statistics.moran_variance =
      (sums.trace + 2 * of_predictors.squaredNorm() - 4 * sums.lagged_squares - 2 * trace * trace / df) /
      (df * (df + 2));
  if (statistics.moran_variance > 1e-12 / df)
    statistics.moran.p_value =
        normal_cdf((statistics.moran_expectation - statistics.moran.statistic) / std::sqrt(statistics.moran_variance));
}

// What the predictors and the absorbed effects leave of W times the fitted values, over the residuals' length.
struct LaggedFit {
  double squares;
  double with_residuals;
  // Its squares before that.
  double size;
};

LaggedFit lagged_fit(const Sample& sample) {
  const Frame& frame = sample.frame();
  const Space& space = sample.plan().rows();
  const UnitRows& rows = sample.basis().rows();
  const std::vector<Unit>& row_of = space.locations.row_of_unit;
  const std::vector<double>& observed = observed_response(frame);
  const std::size_t slopes = rows.stored() - 1;
  auto fitted = mapped_vector<double>(rows.size());
  parallel_each(rows.size(), [&, scale = sample.basis().response_scale()](Unit unit) {
    fitted[unit] = observed[row_of[unit]] / scale - rows[unit][slopes];
  });
  std::vector<double> lagged = lag_by_unit(space, fitted);
  Eigen::Map<Vector> left(lagged.data(), lagged.size());
  const double size = left.squaredNorm();
  if (!frame.absorbed_groups.empty()) {
    std::vector<double>& by_row = fitted;
    for (Unit unit = 0; unit < rows.size(); ++unit) by_row[row_of[unit]] = lagged[unit];
    Absorber(frame).remove_effects(by_row, "the lag of the fitted values");
    for (Unit unit = 0; unit < rows.size(); ++unit) lagged[unit] = by_row[row_of[unit]];
  }
  if (frame.intercept) left.array() -= mean(lagged);
  const Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> columns(rows[0], rows.stored(), rows.size(),
                                                                  Eigen::OuterStride<>(rows.stride()));
  const Vector along = columns * left;
  return {left.squaredNorm() - along.head(slopes).squaredNorm(), along[slopes], size};
}

TestResult chi_squared_test(double statistic, double df) {
  return {statistic, f_upper_tail(statistic / df, df, missing)};
}

void add_multiplier_tests(const Sample& sample, const LinkSums& sums, FitStatistics& statistics) {
  const Frame& frame = sample.frame();
  const auto units = static_cast<double>(sample.plan().rows().size());
  const double error_score = units * statistics.moran.statistic;
  statistics.lm_error = chi_squared_test(error_score * error_score / sums.trace, 1);
  if (!frame.weights.empty()) return;
  if (absorbs_effects(frame) && (frame.absorbed_groups.empty() || frame.response_before_sweep.empty())) return;

  const LaggedFit lagged = lagged_fit(sample);
  // What the lag's score and information have beyond the error's.
  const double own_score = units * lagged.with_residuals;
  const double own_information = units * lagged.squares;
  const double lag_score = error_score + own_score;
  const double information = sums.trace + own_information;
  statistics.lm_lag = chi_squared_test(lag_score * lag_score / information, 1);
  // Where the lag of the fit is a fit itself, as with no slopes, nothing tells a lag from correlated errors.
  if (!(lagged.squares > 1e-22 * lagged.size && own_information > 1e-10 * sums.trace)) return;
  const double adjusted = error_score - sums.trace / information * lag_score;
  statistics.robust_lm_error = chi_squared_test(adjusted * adjusted / (sums.trace * own_information / information), 1);
  statistics.robust_lm_lag = chi_squared_test(own_score * own_score / own_information, 1);
  statistics.sarma = chi_squared_test(statistics.robust_lm_lag.statistic + statistics.lm_error.statistic, 2);
}

}  // namespace

FitStatistics fit_statistics(const Sample& sample, const std::vector<MethodResult>& methods) {
  if (sample.family().discrete) {
    const ModelFit& fit = fit_of(sample, Estimator::glm);
    return {{{.estimator = Estimator::glm,
              .loglik = fit.loglik,
              .aic = 2 * (static_cast<double>(fit.estimate.size()) - fit.loglik)}}};
  }
  FitStatistics statistics{estimator_fits(sample, methods)};
  // The tests are those of least-squares residuals, whatever the family takes the errors to be.
  const Support tests{.takes =
                          linear_features - endogenous_features + Features{Feature::non_gaussian, Feature::fixed_df}};
  if (sample.plan().rows().neighbors.entries() == 0 || !tests.admits(sample.features())) return statistics;
  const LinkSums sums(sample.basis().rows(), sample.plan().rows());
  add_moran(sums, !absorbs_effects(sample.frame()), statistics);
  add_multiplier_tests(sample, sums, statistics);
  return statistics;
}

}  // namespace bml
