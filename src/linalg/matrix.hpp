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

// The next three summarize a sample that has one draw in each row.
Vector column_means(const Matrix& sample);
// Returns the scatter matrix, the sum over the rows x of (x - mean)(x - mean)'.
Matrix scatter(const Matrix& sample);
// Returns a column in ascending order, without its missing values.
std::vector<double> sorted_column(const Matrix& sample, Eigen::Index column);

// Sums the square matrix of_chunk() over [0, count) in chunks of 2,048, in the same order for any number of threads.
Matrix sum_by_chunks(std::size_t count, std::size_t width, const std::function<Matrix(Chunk)>& of_chunk);

}  // namespace bml
