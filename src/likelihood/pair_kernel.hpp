#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>

#include "space/locations.hpp"

namespace bml {

// The layout of the array that holds a pair's log-likelihood, scores g and negative second derivatives h, with respect
// to the two rows' linear indices and up to three "shape" parameters of the errors. Entries are added four at a time.
namespace derivative {
// At each of these starts one index's score, followed by h between that index and each shape parameter.
inline constexpr std::size_t first = 0;
inline constexpr std::size_t second = 4;
inline constexpr std::size_t h11 = 8;
inline constexpr std::size_t h12 = 9;
inline constexpr std::size_t h22 = 10;
inline constexpr std::size_t loglik = 11;

// From position 12 come the shape parameters' scores, and then the lower triangle of their h.
constexpr std::size_t shape_score(std::size_t parameter) { return 12 + parameter; }
constexpr std::size_t shape_curvature(std::size_t parameters, std::size_t row, std::size_t column) {
  return 12 + parameters + row * (row + 1) / 2 + column;
}
constexpr std::size_t width(std::size_t parameters) { return (shape_curvature(parameters, parameters, 0) + 3) / 4 * 4; }
}  // namespace derivative

// The responses and the indices x'beta + offset of some pairs of rows. The count is a multiple of 4.
struct PairBatch {
  static constexpr std::size_t most = 64;

  std::size_t count = 0;
  std::array<double, most> y1, y2, index1, index2;
};

// Evaluates a pair likelihood at fixed shape parameters, and writes the derivatives of the batch's pairs end to end.
using PairKernel = std::function<void(const PairBatch& batch, double* derivatives)>;

// The probit has one shape parameter, z = atanh(psi).
PairKernel probit_kernel(std::span<const double> shape);
// The shape parameters are tau, z and kappa. Sums have the squared scale exp(tau + z), and differences exp(tau - z).
PairKernel student_kernel(std::span<const double> shape);

// Some pairs with their derivatives. They are the first `count`, each with its weight, or else those at the `places`.
struct ScoreTerms {
  std::size_t count;
  const Pair* pairs;
  const double* derivatives;
  const double* weights;
  const std::uint16_t* places;
};

// The rows of X, and the sums as Scores lays them out, which start with `width` derivatives.
struct ScoreSums {
  const double* rows;
  std::size_t columns;
  std::size_t stride;
  std::size_t width;
  double* sums;
};

void add_scores(const ScoreTerms& terms, const ScoreSums& target);

}  // namespace bml
