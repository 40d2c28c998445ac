#pragma once

#include <cmath>
#include <cstddef>

#include "math/distributions.hpp"

namespace bml {

// A limit with fewer draws beyond it is noisy.
inline constexpr double least_tail_draws = 5;

// The normal quantile of a bootstrap's lower tail. Few blocks make plain percentiles too narrow, so the tails are those
// that a t interval would have.
inline double bootstrap_tail_quantile(std::size_t block_count, double level) {
  const auto blocks = static_cast<double>(block_count);
  return std::sqrt(blocks / (blocks - 1)) * t_quantile((1 - level) / 2, blocks - 1);
}

}  // namespace bml
