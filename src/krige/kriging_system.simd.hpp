#include <algorithm>
#include <cmath>

#include "krige/kriging_system.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

HWY_INLINE Quad covariances_at(const CovarianceLines& table, Quad squares) {
  squares = lesser(greater(squares, table.least), table.most);
  const Words above_least = bits_as<std::uint64_t>(squares) - bits_as<std::uint64_t>(Quad(table.least));
  const std::array<std::uint64_t, 4> places = lanes_of(shifted_right<CovarianceLines::fraction_bits>(above_least));
  const Quad first_and_third = twos_at(table.lines + 2 * places[0], table.lines + 2 * places[2]);
  const Quad second_and_fourth = twos_at(table.lines + 2 * places[1], table.lines + 2 * places[3]);
  return evens(first_and_third, second_and_fourth) + odds(first_and_third, second_and_fourth) * squares;
}

void fill_covariances(const CovarianceLines table, const double* offsets, const KrigingSystem system) {
  const auto [matrix, columns, rows, stride] = system;
  for (std::size_t column = 0; column < columns; ++column) {
    double* const own = matrix + column * stride;
    for (std::size_t row = column; row <= columns; row += 4) {
      Quad squares = 0;
#pragma GCC unroll 3
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const Quad difference = four_at(offsets + axis * stride + row) - offsets[axis * stride + column];
        squares += difference * difference;
      }
      set_four(own + row, covariances_at(table, squares));
    }
    std::fill_n(own + rows, KrigingSystem::rows_at_once, 0);
  }
}

void factor_with_sides(const KrigingSystem system) {
  const auto [matrix, columns, rows, stride] = system;
  for (std::size_t column = 0; column < columns; ++column) {
    double* own = matrix + column * stride;
    const double variance = own[column];
    double scale = 0;
    for (std::size_t row = column; row < rows; row += KrigingSystem::rows_at_once) {
      Quad a = four_at(own + row);
      Quad b = four_at(own + row + 4);
      Quad c = four_at(own + row + 8);
      Quad d = four_at(own + row + 12);
      for (const double* earlier = matrix; earlier < own; earlier += stride) {
        const double factor = earlier[column];
        a -= factor * four_at(earlier + row);
        b -= factor * four_at(earlier + row + 4);
        c -= factor * four_at(earlier + row + 8);
        d -= factor * four_at(earlier + row + 12);
      }
      if (row == column && lanes_of(a)[0] > 1e-9 * variance) scale = 1 / std::sqrt(lanes_of(a)[0]);
      set_four(own + row, scale * a);
      set_four(own + row + 4, scale * b);
      set_four(own + row + 8, scale * c);
      set_four(own + row + 12, scale * d);
    }
  }
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void fill_covariances(const CovarianceLines& table, const double* offsets, const KrigingSystem& system) {
  BML_DISPATCH(fill_covariances)(table, offsets, system);
}

void factor_with_sides(const KrigingSystem& system) { BML_DISPATCH(factor_with_sides)(system); }

}  // namespace bml
#endif
