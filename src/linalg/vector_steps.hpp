#pragma once

#include <cstddef>

// Arithmetic on short vectors and small matrices. Eigen's versions take longer to set up than to run.
namespace bml {

// Some columns of a matrix. If it is upper triangular, nothing below the diagonal is read.
struct ColumnRange {
  const double* operator[](std::size_t column) const { return values + step * column; }
  std::size_t length(std::size_t column) const { return is_upper ? column + 1 : rows; }

  const double* values;
  std::size_t step;
  std::size_t rows;
  std::size_t count;
  bool is_upper = false;
};

void add_multiple(double factor, const double* from, double* to, std::size_t size);

// These write A v, A'v, and S v for the symmetric S that has the given upper triangle.
void combine_columns(const ColumnRange& matrix, const double* vector, double* result);
void dot_columns(const ColumnRange& matrix, const double* vector, double* result);
void times_symmetric(const ColumnRange& upper, const double* vector, double* result);

// Takes from a vector its parts along orthonormal columns, and returns the length that is left.
double orthogonalize(const ColumnRange& basis, double* vector);

// Writes the upper triangular W for which W'SW = I over zeros, and returns whether S is positive definite.
bool fill_small_inverse_root(const ColumnRange& symmetric, double* root, std::size_t root_step);

}  // namespace bml
