#include "estimator/sar.hpp"

#include <cmath>
#include <numbers>

#include "space/link_values.hpp"

namespace bml {

SarData::SarData(const Sample& sample)
    : frame(sample.frame()),
      basis(sample.basis()),
      rows(sample.plan().rows()),
      variables(*sample.once([&] { return std::make_unique<LagVariables>(frame, rows); })) {}

Vector SarData::by_unit(const std::vector<double>& by_row) const {
  return as_vector(in_unit_order(rows.locations, by_row));
}

Vector SarData::swept(const Vector& values) const {
  return by_unit(variables.swept(in_row_order(rows.locations, std::span(values.data(), rows.size()))));
}

Matrix SarData::lagged(const Matrix& columns) const {
  Matrix lags(columns.rows(), columns.cols());
  for (Eigen::Index column = 0; column < columns.cols(); ++column)
    lags.col(column) = as_vector(lag_by_unit(rows, std::span(columns.col(column).data(), rows.size())));
  return lags;
}

Matrix SarData::columns() const {
  const UnitRows& stored = basis.rows();
  Matrix all = Matrix::Constant(stored.size(), basis.columns() + 1, stored.constant().value_or(0));
  for (Unit unit = 0; unit < stored.size(); ++unit)
    all.row(unit).tail(basis.stored_response() + 1) =
        Eigen::Map<const Eigen::RowVectorXd>(stored[unit], basis.stored_response() + 1);
  return all;
}

Matrix SarData::with_lags(const Matrix& exogenous) const {
  const std::vector<Predictor> lags = variables.first_columns().instruments;
  Matrix instruments(exogenous.rows(), exogenous.cols() + lags.size());
  instruments.leftCols(exogenous.cols()) = exogenous;
  for (std::size_t index = 0; index < lags.size(); ++index) {
    Vector column = by_unit(lags[index].values);
    if (frame.intercept) column.array() -= column.mean();
    instruments.col(exogenous.cols() + index) = column.normalized();
  }
  return instruments;
}

InstrumentedFit::InstrumentedFit(const Matrix& instruments, const Matrix& columns) {
  const Eigen::Index k = columns.cols() - 1;
  const Matrix explained =
      whiten(instruments.transpose() * instruments).directions.transpose() * (instruments.transpose() * columns);
  whitening = whiten(explained.leftCols(k).transpose() * explained.leftCols(k));
  theta = whitening.directions *
          (whitening.directions.transpose() * (explained.leftCols(k).transpose() * explained.col(k)));
  residuals = columns.col(k) - columns.leftCols(k) * theta;
}

ModelFit InstrumentedFit::as_model_fit(const SarData& data, std::size_t terms) const {
  const Basis& basis = data.basis;
  const std::size_t k = basis.columns();
  const double variance = residuals.squaredNorm() / data.residual_df();
  ModelFit fit{{Status::ok, Vector::Zero(terms)}, Matrix::Constant(terms, terms, missing)};
  fit.estimate.head(k + 1) << basis.coefficients(theta), basis.response_scale() * basis.response_scale() * variance;
  fit.lose(basis.terms_along(whitening.null_directions));
  fit.covariance.topLeftCorner(k, k) =
      basis.covariance(variance * whitening.directions * whitening.directions.transpose());
  return fit;
}

double gaussian_loglik(double units, double squares) {
  return -units / 2 * (std::log(2 * std::numbers::pi * squares / units) + 1);
}

EstimatorSpec lag_comparator(ModelFit (*fit)(const Sample&), const std::optional<Term>& last) {
  std::vector<Term> terms{{"innovation_variance", Scale::log, Term::Kind::parameter}};
  if (last) terms.push_back(*last);
  return {.fit = fit,
          .own_covariance = VarianceSource::model_covariance,
          .own_terms = terms,
          .support = comparator_support({Feature::spatial_lag})};
}

}  // namespace bml
