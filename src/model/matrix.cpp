#include "model/matrix.hpp"

#include <algorithm>
#include <cmath>

#include "core/sample.hpp"

namespace bml {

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
