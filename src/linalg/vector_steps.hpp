#pragma once

#include <cstddef>

#include "core/vector_code.hpp"

// Arithmetic on short vectors, for use within run_vectorized(). Eigen's versions take longer to set up than to run.
namespace bml {

inline double dot_of(const double* a, const double* b, std::size_t size) {
  Quad even{};
  Quad odd{};
  std::size_t at = 0;
  for (; at + 8 <= size; at += 8) {
    even += quad_at(a + at) * quad_at(b + at);
    odd += quad_at(a + at + 4) * quad_at(b + at + 4);
  }
  even += odd;
  double sum = at == 0 ? 0 : (even[0] + even[1]) + (even[2] + even[3]);
  for (; at < size; ++at) sum += a[at] * b[at];
  return sum;
}

inline void add_multiple(double factor, const double* from, double* to, std::size_t size) {
  std::size_t at = 0;
  for (; at + 4 <= size; at += 4) add_quad(to + at, factor * quad_at(from + at));
  for (; at < size; ++at) to[at] += factor * from[at];
}

}  // namespace bml
