#pragma once

#include <functional>
#include <vector>

#include <Eigen/Core>

#include "core/parallel.hpp"

namespace bml {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// Copies the upper triangle into the lower.
void mirror_upper(Eigen::Ref<Matrix> matrix);

// Summaries of a sample with one row a draw.
Vector column_means(const Matrix& sample);
// The sum of the products of the rows' deviations from their mean.
Matrix scatter(const Matrix& sample);
// Without the missing values.
std::vector<double> sorted_column(const Matrix& sample, Eigen::Index column);

// The sum of a square matrix over chunks of 2,048 of 0, ..., count - 1, in an order that no number of threads changes.
Matrix sum_by_chunks(std::size_t count, std::size_t width, const std::function<Matrix(Chunk)>& of_chunk);

}  // namespace bml
