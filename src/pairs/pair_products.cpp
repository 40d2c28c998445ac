#include "pairs/pair_products.hpp"

#include "core/aligned_vector.hpp"
#include "core/thread_scratch.hpp"

namespace bml {
namespace {

// Where the entries (i, j) of s s' and of d d' are, for i <= j. In a wide array those of a column are consecutive.
std::pair<std::size_t, std::size_t> places_of(std::size_t columns, std::size_t i, std::size_t j) {
  if (columns <= most_narrow_columns) {
    const std::size_t place = narrow::place_of(j / 2, i / 2) + (i % 2 == j % 2 ? 0 : 4) + j % 2;
    return {place, place + 2};
  }
  const wide::Shape shape(columns);
  const std::size_t place = wide::start_of(j / 4) + j % 4 * (j / 4 * 4 + 4) + i;
  return {shape.triangle(true) + place, shape.triangle(false) + place};
}

}  // namespace

double* wide::scratch(std::size_t size) {
  auto& storage = thread_scratch<AlignedVector<double>>([] {});
  if (storage.size() < size) storage.resize(size);
  return storage.data();
}

std::size_t PairProducts::size() const {
  if (columns <= most_narrow_columns) return narrow::place_of((columns + 1) / 2, 0);
  const wide::Shape shape(columns);
  return shape.triangle(false) + wide::start_of(shape.padded / 4);
}

void PairProducts::add(const Matrix& of_sums, const Matrix& of_differences, double* values) const {
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t i = 0; i <= j; ++i) {
      const auto [sum, difference] = places_of(columns, i, j);
      values[sum] += of_sums(i, j);
      values[difference] += of_differences(i, j);
    }
  }
}

void PairProducts::expand(const double* values, double of_sums, double of_differences,
                          Eigen::Ref<Matrix> matrix) const {
  for (std::size_t j = 0; j < columns; ++j) {
    if (columns <= most_narrow_columns) {
      for (std::size_t i = 0; i <= j; ++i) {
        const auto [sum, difference] = places_of(columns, i, j);
        matrix(i, j) = of_sums * values[sum] + of_differences * values[difference];
      }
    } else {
      const auto [sums, differences] = places_of(columns, 0, j);
      matrix.col(j).head(j + 1) = of_sums * Eigen::Map<const Vector>(values + sums, j + 1) +
                                  of_differences * Eigen::Map<const Vector>(values + differences, j + 1);
    }
  }
}

double PairProducts::total(const double* values, std::size_t column) const {
  return values[columns <= most_narrow_columns ? narrow::place_of(column / 2, column / 2 + 1) + column % 2 : column];
}

}  // namespace bml
