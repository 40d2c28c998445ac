#pragma once

#include <vector>

#include <Eigen/Core>

namespace bml {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// Summaries of a sample with one row a draw.
Vector column_means(const Matrix& sample);
// The sum of the products of the rows' deviations from their mean.
Matrix scatter(const Matrix& sample);
// Without the missing values.
std::vector<double> sorted_column(const Matrix& sample, Eigen::Index column);

}  // namespace bml
