#include <algorithm>
#include <cmath>

#include "linalg/vector_steps.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

HWY_INLINE double dot_of(const double* a, const double* b, std::size_t size) {
  Quad even = 0;
  Quad odd = 0;
  std::size_t at = 0;
  for (; at + 8 <= size; at += 8) {
    even += four_at(a + at) * four_at(b + at);
    odd += four_at(a + at + 4) * four_at(b + at + 4);
  }
  double sum = 0;
  if (at > 0) {
    const std::array<double, 4> lanes = lanes_of(even + odd);
    sum = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
  }
  for (; at < size; ++at) sum += a[at] * b[at];
  return sum;
}

HWY_INLINE void add_times(double factor, const double* from, double* to, std::size_t size) {
  std::size_t at = 0;
  for (; at + 4 <= size; at += 4) add_four(to + at, factor * four_at(from + at));
  for (; at < size; ++at) to[at] += factor * from[at];
}

void add_multiple(double factor, const double* from, double* to, std::size_t size) {
  add_times(factor, from, to, size);
}

void combine_columns(const ColumnRange matrix, const double* vector, double* result) {
  std::fill_n(result, matrix.rows, 0);
  for (std::size_t j = 0; j < matrix.count; ++j) add_times(vector[j], matrix[j], result, matrix.length(j));
}

void dot_columns(const ColumnRange matrix, const double* vector, double* result) {
  for (std::size_t j = 0; j < matrix.count; ++j) result[j] = dot_of(vector, matrix[j], matrix.length(j));
}

void times_symmetric(const ColumnRange upper, const double* vector, double* result) {
  for (std::size_t j = 0; j < upper.count; ++j) {
    result[j] = dot_of(vector, upper[j], j + 1);
    add_times(vector[j], upper[j], result, j);
  }
}

double orthogonalize(const ColumnRange basis, double* vector) {
  // It is done twice, because rounding would otherwise bring the columns back.
  for (int round = 0; round < 2; ++round) {
    for (std::size_t j = basis.count; j-- > 0;)
      add_times(-dot_of(basis[j], vector, basis.rows), basis[j], vector, basis.rows);
  }
  return std::sqrt(dot_of(vector, vector, basis.rows));
}

// W grows by a column at a time: with l = W'a and d = sqrt(a_jj - l'l), the new one is (-W l, 1) / d.
bool fill_small_inverse_root(const ColumnRange symmetric, double* root, std::size_t root_step) {
  for (std::size_t j = 0; j < symmetric.count; ++j) {
    double* const column = root + root_step * j;
    double left = symmetric[j][j];
    for (std::size_t earlier = 0; earlier < j; ++earlier) {
      const double along = dot_of(root + root_step * earlier, symmetric[j], earlier + 1);
      add_times(-along, root + root_step * earlier, column, earlier + 1);
      left -= along * along;
    }
    if (!(left > 0)) return false;
    column[j] = 1 / std::sqrt(left);
    for (std::size_t row = 0; row < j; ++row) column[row] *= column[j];
  }
  return true;
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void add_multiple(double factor, const double* from, double* to, std::size_t size) {
  BML_DISPATCH(add_multiple)(factor, from, to, size);
}

void combine_columns(const ColumnRange& matrix, const double* vector, double* result) {
  BML_DISPATCH(combine_columns)(matrix, vector, result);
}

void dot_columns(const ColumnRange& matrix, const double* vector, double* result) {
  BML_DISPATCH(dot_columns)(matrix, vector, result);
}

void times_symmetric(const ColumnRange& upper, const double* vector, double* result) {
  BML_DISPATCH(times_symmetric)(upper, vector, result);
}

double orthogonalize(const ColumnRange& basis, double* vector) { return BML_DISPATCH(orthogonalize)(basis, vector); }

bool fill_small_inverse_root(const ColumnRange& symmetric, double* root, std::size_t root_step) {
  return BML_DISPATCH(fill_small_inverse_root)(symmetric, root, root_step);
}

}  // namespace bml
#endif
