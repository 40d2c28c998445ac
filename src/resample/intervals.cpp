#include "resample/intervals.hpp"

#include <algorithm>
#include <cmath>

#include "core/distributions.hpp"
#include "core/sample.hpp"

namespace bml {

std::vector<Estimate> symmetric_intervals(std::span<const Term> terms, const Vector& estimate, const Matrix& covariance,
                                          double df, double level) {
  const double critical = t_quantile((1 + level) / 2, df);
  std::vector<Estimate> rows;
  for (std::size_t index = 0; index < terms.size(); ++index) {
    const Scale scale = terms[index].scale;
    Estimate& row = rows.emplace_back(Estimate{.term = terms[index].name, .estimate = estimate[index]});
    if (std::isnan(covariance(index, index))) continue;
    row.se = std::sqrt(covariance(index, index));
    const double center = to_scale(row.estimate, scale);
    const double scaled_se = row.se * scale_slope(row.estimate, scale);
    row.lower = from_scale(center - critical * scaled_se, scale);
    row.upper = from_scale(center + critical * scaled_se, scale);
    row.df = df;
    // A variance of 0 is no hypothesis.
    if (scale == Scale::log || scaled_se == 0) continue;
    row.statistic = center / scaled_se;
    row.p_value = two_sided_p(row.statistic, df);
  }
  return rows;
}

std::vector<Estimate> spread_intervals(std::span<const Term> terms, const Matrix& sample, double level) {
  const Vector means = column_means(sample);
  std::vector<Estimate> rows;
  for (std::size_t index = 0; index < terms.size(); ++index) {
    Estimate& row = rows.emplace_back(Estimate{.term = terms[index].name, .estimate = means[index]});
    if (sample.rows() < 2) {
      row.status = Status::too_few_codings;
      continue;
    }
    const std::vector<double> sorted = sorted_column(sample, index);
    row.se = std::sqrt(variance(sorted));
    row.lower = sorted_quantile(sorted, (1 - level) / 2);
    row.upper = sorted_quantile(sorted, (1 + level) / 2);
  }
  return rows;
}

Vector column_means(const Matrix& sample) {
  Vector means(sample.cols());
  for (Eigen::Index column = 0; column < sample.cols(); ++column) {
    means[column] = mean({sample.data() + column * sample.rows(), static_cast<std::size_t>(sample.rows())});
  }
  return means;
}

Matrix scatter(const Matrix& sample) {
  const Matrix deviations = sample.rowwise() - column_means(sample).transpose();
  return deviations.transpose() * deviations;
}

std::vector<double> sorted_column(const Matrix& sample, Eigen::Index column) {
  std::vector<double> values;
  for (const double value : sample.col(column)) {
    if (!std::isnan(value)) values.push_back(value);
  }
  std::sort(values.begin(), values.end());
  return values;
}

}  // namespace bml
